//! The list of the engine's own plug-ins. To add one, write its file and give it a line here.

use std::sync::Arc;

use crate::plugin::{Brancher, Heuristic, NodeSelector, Plugins, Separator};
use crate::settings::{BranchingRule, Feature, NodeOrder, Settings};
use crate::{branching, heuristics, node_selection, separators};

/// Those that the settings leave on, each list in the order of its calls.
pub(crate) fn plugins(settings: &Settings) -> Plugins {
    Plugins {
        separators: switched_on(separators(), settings),
        heuristics: switched_on(heuristics(settings), settings),
        branchers: branchers(settings),
        ..Plugins::default()
    }
}

fn separators() -> Vec<(Feature, Box<dyn Separator>)> {
    vec![
        (Feature::CliqueCuts, Box::new(separators::clique::Cliques)),
        (Feature::CliqueCuts, Box::new(separators::implied_bounds::ImpliedBounds)),
        (Feature::NetworkCuts, Box::new(separators::dicut::Dicuts)),
        (Feature::GomoryCuts, Box::new(separators::gomory::Gomory)),
        (Feature::Cuts, Box::new(separators::aggregate::Aggregation::default())),
        (Feature::MirCuts, Box::new(separators::descent::Descent)),
        (Feature::ZeroHalfCuts, Box::new(separators::zero_half::ZeroHalf)),
    ]
}

fn heuristics(settings: &Settings) -> Vec<(Feature, Box<dyn Heuristic>)> {
    vec![
        (Feature::Rounding, Box::new(heuristics::simple_rounding::SimpleRounding)),
        (Feature::Shifting, Box::new(heuristics::shifting::Shifting)),
        (Feature::OneOpt, Box::new(heuristics::one_opt::OneOpt)),
        (Feature::Rounding, Box::new(heuristics::fix_and_propagate::FixAndPropagate)),
        (Feature::Diving, Box::new(heuristics::diving::Diving::default())),
        (Feature::Rounding, Box::new(heuristics::repair::Repair::default())),
        (Feature::FeasibilityJump, Box::new(heuristics::jump::FeasibilityJump::default())),
        (Feature::FirstOrderDiving, Box::new(heuristics::first_order::FirstOrderDiving::default())),
        (Feature::FeasibilityPump, Box::new(heuristics::pump::FeasibilityPump)),
        (Feature::LocalSearch, Box::new(heuristics::local_search::LocalSearch::default())),
        (Feature::Heuristics, Box::new(heuristics::lns::Lns::new(settings.has_eager_neighbourhoods))),
        (Feature::ClauseLearning, Box::new(heuristics::learning::ClauseLearning::default())),
    ]
}

fn branchers(settings: &Settings) -> Vec<Box<dyn Brancher>> {
    vec![
        Box::new(branching::big_m::LeakingSwitch { integrality_tolerance: settings.integrality() }),
        match settings.branching {
            BranchingRule::Reliability => Box::new(branching::reliability::Reliability::default()),
            BranchingRule::Pseudocost => Box::new(branching::pseudocost::Pseudocost),
            BranchingRule::MostFractional => Box::new(branching::most_fractional::MostFractional),
            BranchingRule::Strong => Box::new(branching::strong::Strong),
        },
    ]
}

pub(crate) fn selector(order: NodeOrder) -> Arc<dyn NodeSelector> {
    match order {
        NodeOrder::Plunging => Arc::new(node_selection::plunging::Plunging),
        NodeOrder::BestBound => Arc::new(node_selection::best_bound::BestBound),
        NodeOrder::BestEstimate => Arc::new(node_selection::best_estimate::BestEstimate),
        NodeOrder::DepthFirst => Arc::new(node_selection::depth_first::DepthFirst),
    }
}

fn switched_on<T>(list: Vec<(Feature, T)>, settings: &Settings) -> Vec<T> {
    list.into_iter().filter(|entry| settings.uses(entry.0)).map(|entry| entry.1).collect()
}
