//! What a student may change about a search, and how far it may go.

use tailcut_solver::{BranchingRule, Feature, NodeOrder, Settings};

use crate::frontier::RiskModel;
use crate::recourse::Stop;

/// Where subset cuts are looked for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "kebab-case")]
pub enum CutsAt {
    /// Only at points that would become the incumbent.
    Candidates,
    /// At fractional points too.
    Nodes,
}

/// When a search ends, if it has not ended by itself.
#[derive(Clone, Copy)]
pub(crate) struct Limits<'a> {
    pub(crate) stop: &'a Stop,
    pub(crate) nodes: u64,
}

/// One way to search. The default is bare branch-and-bound, with any subset cuts at candidates.
#[derive(Clone, Debug)]
pub(crate) struct Experiment {
    pub(crate) model: RiskModel,
    pub(crate) cuts_at: CutsAt,
    pub(crate) initial_cut: bool,
    /// The parts of the engine that are on.
    pub(crate) features: Vec<Feature>,
    pub(crate) branching: BranchingRule,
    pub(crate) node_order: NodeOrder,
}

impl Default for Experiment {
    fn default() -> Self {
        Self {
            model: RiskModel::Subset,
            cuts_at: CutsAt::Candidates,
            initial_cut: false,
            features: Vec::new(),
            branching: BranchingRule::MostFractional,
            node_order: NodeOrder::default(),
        }
    }
}

impl Experiment {
    /// The default, and each single change to it, under the flag that makes the change.
    pub(crate) fn variations() -> Vec<(String, Self)> {
        let mut all = vec![
            ("(no flag)".to_owned(), Self::default()),
            ("--cuts-at nodes".to_owned(), Self { cuts_at: CutsAt::Nodes, ..Self::default() }),
            ("--initial-cut".to_owned(), Self { initial_cut: true, ..Self::default() }),
            ("--model classical".to_owned(), Self { model: RiskModel::Classical, ..Self::default() }),
        ];
        // A neighbourhood needs an incumbent to start from, and rounding gives an early one.
        let parts: [&[Feature]; 5] = [
            &[Feature::Presolve],
            &[Feature::Cuts],
            &[Feature::Rounding],
            &[Feature::Rounding, Feature::Rins],
            &[Feature::Rounding, Feature::LocalBranching],
        ];
        for features in parts {
            let names: Vec<&str> = features.iter().map(|feature| feature.name()).collect();
            all.push((
                format!("--with {}", names.join(",")),
                Self { features: features.into(), ..Self::default() },
            ));
        }
        for &branching in BranchingRule::ALL.iter().filter(|&&rule| rule != Self::default().branching) {
            all.push((format!("--branching {branching}"), Self { branching, ..Self::default() }));
        }
        for &node_order in NodeOrder::ALL.iter().filter(|&&order| order != NodeOrder::default()) {
            all.push((format!("--node-order {node_order}"), Self { node_order, ..Self::default() }));
        }
        all
    }

    /// Whether it chooses anything that only the facility model has.
    pub(crate) fn is_about_risk(&self) -> bool {
        self.model != RiskModel::Subset || self.cuts_at != CutsAt::Candidates || self.initial_cut
    }

    /// The rules of its search, where the things that it branches on are `what`.
    pub(super) fn rules_in_words(&self, what: &str) -> String {
        let rule = match self.branching {
            BranchingRule::MostFractional => "the one nearest to a half".into(),
            rule => format!("chosen by {rule} branching"),
        };
        format!("It branches on {what}, {rule}, and takes nodes in {} order.", self.node_order)
    }

    /// A group that is named brings its members, and a member needs its group. Neighbourhoods are eager, since a
    /// lesson would end before they paid.
    pub(super) fn settings(&self, limits: Limits<'_>) -> Settings {
        let limits = limits.stop.settings().node_limit(limits.nodes);
        let is_on = |part: Feature| {
            self.features.iter().any(|&named| [part, part.group()].contains(&named) || named.group() == part)
        };
        Feature::ALL.iter().fold(
            limits.branching(self.branching).node_order(self.node_order).eager_neighbourhoods(true),
            |settings, &part| settings.feature(part, is_on(part)),
        )
    }
}
