//! Implied bound cuts: where a binary `y` implies a bound on `x`, the line through its two cases, `x <= c + m y`.

use crate::Error;
use crate::plugin::{SeparationView, Separator};
use crate::safe::Inequality;
use crate::tolerance::DISTINCT;
use crate::trace::CutSource;

#[derive(Clone)]
pub(crate) struct ImpliedBounds;

impl Separator for ImpliedBounds {
    fn separate(&mut self, node: &mut SeparationView) -> Result<(), Error> {
        let generator = node.generator();
        let view = generator.view();
        for (slot, bounds) in view.structure.variable_bounds.iter().enumerate() {
            let (var, sign) = (slot / 2, if slot % 2 == 1 { 1.0 } else { -1.0 });
            for bound in
                bounds.iter().filter(|bound| sign * (view.point[var] - bound.at(view.point)) > DISTINCT)
            {
                let terms = vec![(var, sign), (bound.binary, -sign * bound.slope)];
                generator.offer(Inequality::new(terms, sign * bound.constant), CutSource::ImpliedBound);
            }
        }
        Ok(())
    }
}
