//! The answer of `tailcut stochastic`, as text and as JSON. Both are those of `milp`, and more.

use serde_json::{Map, Value, json};
use tailcut_solver::{Sense, Status, format};

use crate::report::text::{Table, counted};
use crate::risk::interval::{CONFIDENCE, SMALLEST_TAIL};
use crate::stochastic::{
    Algorithm, Counters, Estimate, Frontier, Options, Plan, Program, Risk, Sample, Shape, Solution,
};
use crate::task::json::number;
use crate::task::milp::log::{gap, rounded};
use crate::task::session::Session;

/// The version of the JSON.
const FORMAT: u32 = 1;

pub(super) fn note_work(session: &Session, algorithm: Algorithm, counters: Counters) {
    let work = match algorithm {
        Algorithm::LShaped | Algorithm::IntegerLShaped => format!(
            "Trial points: {}. Cuts: {} optimality, {} subset, {} feasibility.",
            counters.trial_points, counters.optimality_cuts, counters.subset_cuts, counters.feasibility_cuts
        ),
        _ => format!("Scenarios in it: {} of {}.", counters.scenarios_in_form, counters.scenarios),
    };
    session.log(format_args!(
        "Method: {}. {work}\nSecond stages solved: {} linear, {} integer. Nodes: {}.",
        algorithm.name(),
        counters.linear_solves,
        counters.integer_solves,
        counters.nodes
    ));
}

pub(super) struct Answer {
    /// Those of the first stage's variables.
    names: Vec<String>,
    sense: Sense,
    risk: Risk,
    sample: Option<Sample>,
}

impl Answer {
    pub(super) fn new(program: &Program, options: &Options) -> Self {
        let first = program.first_stage();
        Self {
            names: format::var_names(&first),
            sense: first.sense(),
            risk: options.risk,
            sample: options.sample,
        }
    }

    pub(super) fn solution_json(&self, solution: &Solution) -> Value {
        let head = json!({
            "format": FORMAT,
            "status": solution.status.name(),
            "objective": solution.plan.as_ref().map(|plan| number(plan.objective())),
            "bound": number(solution.bound),
            "values": {},
        });
        let plan = solution.plan.as_ref().map(|plan| self.plan_json(plan, "objective", plan.cost));
        joined([head].into_iter().chain(plan).chain([self.run_json(solution.algorithm, solution.counters)]))
    }

    pub(super) fn frontier_json(&self, frontier: &Frontier) -> Value {
        let point = |plan: &Plan| {
            joined([
                json!({"objectives": [number(plan.cost), number(plan.recourse)]}),
                self.plan_json(plan, "recourse", 0.0),
            ])
        };
        let shape = match frontier.shape {
            Shape::Points => json!({"shape": "points"}),
            Shape::Polyline => json!({"shape": "polyline"}),
            Shape::Grid(step) => json!({"shape": "grid", "step": number(step)}),
        };
        let points = Vec::from_iter(by_rising_cost(frontier).into_iter().map(point));
        let head = json!({"format": FORMAT, "complete": frontier.is_complete, "points": points});
        joined([head, shape, self.run_json(frontier.algorithm, frontier.counters)])
    }

    /// The estimate is given under `key`, as `offset + recourse`.
    fn plan_json(&self, plan: &Plan, key: &str, offset: f64) -> Value {
        let values: Map<String, Value> =
            self.names.iter().cloned().zip(plan.values.iter().copied().map(number)).collect();
        let own = json!({"values": values, "cost": number(plan.cost), "mean": number(plan.mean), "cvar": number(plan.cvar)});
        let estimate = plan.estimate.map(|estimate| {
            json!({"estimate": {
                "scenarios": estimate.scenarios,
                "infeasible": estimate.infeasible,
                key: estimate.recourse.map(|recourse| number(offset + recourse)),
                "confidence": f64::from(CONFIDENCE) / 100.0,
                "interval": estimate.interval.map(|ends| ends.map(|end| number(offset + end))),
            }})
        });
        joined([own].into_iter().chain(estimate))
    }

    fn run_json(&self, algorithm: Algorithm, counters: Counters) -> Value {
        json!({
            "sense": if self.sense == Sense::Maximize { "maximize" } else { "minimize" },
            "alpha": number(self.risk.alpha),
            "risk_weight": number(self.risk.weight),
            "sample": self.sample.map(|sample| json!({"scenarios": sample.scenarios, "seed": sample.seed})),
            "method": algorithm.name(),
            "counters": counters,
        })
    }

    pub(super) fn solution_text(&self, solution: &Solution) -> String {
        let (plan, mut text) = (solution.plan.as_ref(), format!("Status     {}\n", solution.status.name()));
        text.extend(plan.map(|plan| format!("Objective  {}\n", rounded(plan.objective()))));
        if solution.bound.is_finite() {
            text += &format!(
                "Bound      {}\nGap        {}\n",
                rounded(solution.bound),
                gap(plan.map(Plan::objective), solution.bound)
            );
        }
        if let Some(plan) = plan {
            text += &format!(
                "\nFirst stage         {}\nSecond stage, mean  {}\n",
                rounded(plan.cost),
                rounded(plan.mean)
            );
            if self.risk.alpha > 0.0 {
                text += &format!("Second stage, CVaR  {}\n", rounded(plan.cvar));
            }
            let mut table = Table::new(["Variable", "Value"]).align_left([0]);
            for (name, &value) in self.names.iter().zip(&plan.values).filter(|entry| *entry.1 != 0.0) {
                table.push([name.clone(), rounded(value)]);
            }
            text += &format!("\n{table}");
        }
        text.extend(self.of_sample(if solution.status == Status::Optimal { "optimum" } else { "result" }));
        if let Some(plan) = plan.filter(|_| self.draws_fresh()) {
            text += &estimate_in_words(plan);
        }
        text
    }

    pub(super) fn frontier_text(&self, frontier: &Frontier) -> String {
        if frontier.points.is_empty() && frontier.is_complete {
            return "The program is infeasible.\n".into();
        }
        let recourse = match self.risk {
            Risk { alpha: 0.0, .. } | Risk { weight: 0.0, .. } => "mean",
            Risk { weight: 1.0, .. } => "CVaR",
            _ => "mean and CVaR",
        };
        let fresh =
            self.draws_fresh().then(|| ["on fresh scenarios".into(), format!("{CONFIDENCE} % interval")]);
        let mut table =
            Table::new(["cost".into(), recourse.to_owned()].into_iter().chain(fresh.into_iter().flatten()));
        for plan in by_rising_cost(frontier) {
            let fresh = self.draws_fresh().then(|| estimate_cells(plan.estimate));
            table.push(
                [rounded(plan.cost), rounded(plan.recourse)].into_iter().chain(fresh.into_iter().flatten()),
            );
        }
        let (count, verdict) =
            (frontier.points.len(), if frontier.is_complete { "complete" } else { "not proven complete" });
        let shape = match frontier.shape {
            Shape::Points => format!("Points: {count}."),
            Shape::Polyline => format!("Corners: {count}, with straight lines between them."),
            Shape::Grid(step) => {
                format!("Points: {count}, for budgets {} apart; --step changes that.", rounded(step))
            }
        };
        format!(
            "{table}\n{shape} The frontier is {verdict}.\n{}",
            self.of_sample("frontier").unwrap_or_default()
        )
    }

    fn draws_fresh(&self) -> bool {
        self.sample.is_some_and(|sample| sample.fresh != Some(0))
    }

    fn of_sample(&self, what: &str) -> Option<String> {
        let scenarios = counted(self.sample?.scenarios, "scenario");
        Some(format!(
            "\nThis {what} is that of a sample of {scenarios}, and not of the whole distribution.\n"
        ))
    }
}

/// One object with the fields of all.
fn joined(objects: impl IntoIterator<Item = Value>) -> Value {
    let fields = |object: Value| if let Value::Object(fields) = object { fields } else { Map::new() };
    Value::Object(objects.into_iter().flat_map(fields).collect())
}

/// As `milp` lists its points, whatever the sense.
fn by_rising_cost(frontier: &Frontier) -> Vec<&Plan> {
    let mut points: Vec<&Plan> = frontier.points.iter().collect();
    points.sort_by(|a, b| a.cost.total_cmp(&b.cost));
    points
}

fn estimate_in_words(plan: &Plan) -> String {
    let Some(Estimate { scenarios, infeasible, recourse, interval }) = plan.estimate else {
        return "The run was stopped before its plan could be tried on fresh scenarios.\n".into();
    };
    let (fresh, total) =
        (counted(scenarios, "fresh scenario"), |recourse: f64| rounded(plan.cost + recourse));
    match (recourse.map(total), interval.map(|ends| ends.map(total))) {
        (None, _) => format!(
            "Its plan has no second stage in {infeasible} of {fresh}, so it is not feasible; draw more.\n"
        ),
        (Some(value), Some([low, high])) => format!(
            "On {fresh} its plan has the objective {value}.\nThe {CONFIDENCE} % confidence interval is {low} to {high}.\n"
        ),
        (Some(value), None) => format!(
            "On {fresh} its plan has the objective {value}.\nA confidence interval needs {SMALLEST_TAIL} of them in the tail; --fresh draws more.\n"
        ),
    }
}

fn estimate_cells(estimate: Option<Estimate>) -> [String; 2] {
    let value = estimate.map(|estimate| estimate.recourse.map_or_else(|| "infeasible".into(), rounded));
    let interval = estimate.and_then(|estimate| estimate.interval).map(|ends| ends.map(rounded).join(" to "));
    [value, interval].map(|cell| cell.unwrap_or_else(|| "-".into()))
}
