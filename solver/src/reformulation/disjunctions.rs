//! Indicator rows, semi-continuous variables and special ordered sets, each in terms of binaries.

use super::builder::Builder;
use super::parts::{Definition, Implication, Literal};
use crate::domain::Bound;
use crate::model::{Constraint, Model, Sos, SosKind, Var};
use crate::tolerance::BIG_COEFFICIENT;

pub(super) fn add_all(builder: &mut Builder, model: &Model) {
    for indicator in model.indicators() {
        add_indicator(
            builder,
            Literal { var: indicator.var(), value: indicator.value() },
            indicator.constraint(),
        );
    }
    for (var, (lower, upper)) in model.vars().filter_map(|var| Some((var, model.semi_range(var)?))) {
        let range = Constraint::between(lower, [(var, 1.0)], upper);
        if (lower..=upper).contains(&0.0) {
            builder.result.rows.push(range);
        } else {
            let is_on =
                Literal { var: builder.define(Definition::InRange(var, lower, upper), 1), value: true };
            add_indicator(builder, is_on, &range);
            add_indicator(builder, is_on.negated(), &Constraint::equal([(var, 1.0)], 0.0));
        }
    }
    model.sos().iter().for_each(|set| add_set(builder, model, set));
}

fn add_indicator(builder: &mut Builder, literal: Literal, row: &Constraint) {
    let negated: Vec<_> = row.terms().iter().map(|&(var, a)| (var, -a)).collect();
    builder.add_conditional(&[literal], row.terms(), row.upper());
    builder.add_conditional(&[literal], &negated, -row.lower());
}

/// The binary of a place says that the run of nonzeros starts there or later. So a branching on it splits the set
/// in two, as Beale and Tomlin's does.
fn add_set(builder: &mut Builder, model: &Model, set: &Sos) {
    let (members, width): (Vec<Var>, _) =
        (set.members().iter().map(|member| member.0).collect(), set.kind().width());
    let Some(last) = members.len().checked_sub(width).filter(|&last| last > 0) else { return };
    let is_binary = |&var: &Var| {
        model.is_integer(var) && builder.lower[var.index()] >= 0.0 && builder.upper[var.index()] <= 1.0
    };
    if set.kind() == SosKind::One && members.iter().all(is_binary) {
        return builder.result.rows.push(Constraint::at_most(members.iter().map(|&var| (var, 1.0)), 1.0));
    }
    let first = builder.define(Definition::RunStart(members.clone(), width), last);
    let starts_from = |place: usize| Literal { var: Var(first.0 + place as u32 - 1), value: true };
    for place in 1..last {
        builder.result.rows.push(Literal::any(&[starts_from(place), starts_from(place + 1).negated()]));
    }
    for (place, &var) in members.iter().enumerate() {
        // The run ends before the member, or starts after it. Both cannot be.
        let before = (place >= width).then(|| starts_from(place + 1 - width).negated());
        let misses: Vec<_> =
            before.into_iter().chain((place < last).then(|| starts_from(place + 1))).collect();
        for (sign, reach) in [(1.0, builder.upper[var.index()]), (-1.0, -builder.lower[var.index()])] {
            if reach > BIG_COEFFICIENT {
                let bound = Bound { var: var.0, is_upper: sign > 0.0, value: 0.0 };
                builder
                    .result
                    .implications
                    .extend(misses.iter().map(|&literal| Implication { literal, bound }));
            } else if reach > 0.0 {
                builder.result.rows.push(Literal::row(&[(var, sign)], reach, &misses, reach));
            }
        }
    }
}
