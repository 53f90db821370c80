//! Linear expressions, for rows and objectives that are written with operators.

use std::iter::Sum;
use std::ops::{Add, AddAssign, Div, Mul, MulAssign, Neg, Sub, SubAssign};

use super::constraint::Constraint;
use super::index::Var;

/// A sum of terms and a constant. Variables, numbers and expressions combine into one by `+`, `-`, `*`, `/` and `sum`.
///
/// ```
/// use tailcut_solver::{Expression, Model, Sense, Settings, Solver, constraint};
///
/// let mut model = Model::new(Sense::Maximize);
/// let [chairs, tables] = [(); 2].map(|()| model.add_integer(0.0, 0.0..));
/// let pieces: Expression = [chairs, tables].iter().sum();
/// model.add_row(pieces.clone().leq(6));
/// model.add_row(constraint!(5 * chairs <= 45 - 9 * tables));
/// model.set_objective(5.0 * chairs + 8.0 * tables - 3.0);
///
/// let outcome = Solver::new(model)?.solve(&Settings::default())?;
/// assert_eq!((outcome.objective(), outcome.evaluate(pieces)), (Some(37.0), Some(5.0)));
/// # Ok::<(), tailcut_solver::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Expression {
    terms: Vec<(Var, f64)>,
    constant: f64,
}

impl Expression {
    /// The variables and their coefficients. A variable may occur more than once.
    pub fn terms(&self) -> &[(Var, f64)] {
        &self.terms
    }

    /// The constant term.
    pub fn constant(&self) -> f64 {
        self.constant
    }

    /// Its value at a point with one entry per variable. None if the point is too short.
    pub fn value(&self, point: &[f64]) -> Option<f64> {
        self.terms.iter().try_fold(self.constant, |sum, &(var, a)| Some(sum + a * point.get(var.index())?))
    }

    /// The row `self <= other`.
    pub fn leq(self, other: impl Into<Expression>) -> Constraint {
        let difference = self - other;
        Constraint::at_most(difference.terms, 0.0 - difference.constant)
    }

    /// The row `self >= other`.
    pub fn geq(self, other: impl Into<Expression>) -> Constraint {
        let difference = self - other;
        Constraint::at_least(difference.terms, 0.0 - difference.constant)
    }

    /// The row `self = other`.
    pub fn eq(self, other: impl Into<Expression>) -> Constraint {
        let difference = self - other;
        Constraint::equal(difference.terms, 0.0 - difference.constant)
    }

    /// The row `lower <= self <= upper`.
    pub fn between(self, lower: f64, upper: f64) -> Constraint {
        Constraint::between(lower - self.constant, self.terms, upper - self.constant)
    }

    fn map(mut self, change: impl Fn(f64) -> f64) -> Self {
        self.terms.iter_mut().for_each(|term| term.1 = change(term.1));
        Expression { constant: change(self.constant), ..self }
    }
}

impl Var {
    /// The row `self <= other`.
    pub fn leq(self, other: impl Into<Expression>) -> Constraint {
        Expression::from(self).leq(other)
    }

    /// The row `self >= other`.
    pub fn geq(self, other: impl Into<Expression>) -> Constraint {
        Expression::from(self).geq(other)
    }

    /// The row `self = other`. To compare two handles, use `==`.
    pub fn eq(self, other: impl Into<Expression>) -> Constraint {
        Expression::from(self).eq(other)
    }
}

impl From<Var> for Expression {
    fn from(var: Var) -> Self {
        Expression { terms: vec![(var, 1.0)], constant: 0.0 }
    }
}

impl From<&Var> for Expression {
    fn from(var: &Var) -> Self {
        Self::from(*var)
    }
}

impl From<&Expression> for Expression {
    fn from(expression: &Expression) -> Self {
        expression.clone()
    }
}

impl FromIterator<(Var, f64)> for Expression {
    fn from_iter<I: IntoIterator<Item = (Var, f64)>>(terms: I) -> Self {
        Expression { terms: terms.into_iter().collect(), constant: 0.0 }
    }
}

impl<T: Into<Expression>> Sum<T> for Expression {
    fn sum<I: Iterator<Item = T>>(parts: I) -> Self {
        parts.fold(Expression::default(), Add::add)
    }
}

impl<T: Into<Expression>> AddAssign<T> for Expression {
    fn add_assign(&mut self, other: T) {
        let mut other = other.into();
        // The shorter joins the longer, so a sum takes time in step with its terms from whichever end it grows.
        if other.terms.len() > self.terms.len() {
            std::mem::swap(self, &mut other);
        }
        self.terms.append(&mut other.terms);
        self.constant += other.constant;
    }
}

impl<T: Into<Expression>> SubAssign<T> for Expression {
    fn sub_assign(&mut self, other: T) {
        *self += -other.into();
    }
}

impl<N: Into<f64>> MulAssign<N> for Expression {
    fn mul_assign(&mut self, factor: N) {
        *self = std::mem::take(self) * factor;
    }
}

/// The operators with a variable or an expression on their left, and with a number on their left and it on their right.
macro_rules! linear_operators {
    ($($linear:ty),*) => {$(
        impl<T: Into<Expression>> Add<T> for $linear {
            type Output = Expression;

            fn add(self, other: T) -> Expression {
                let mut sum = Expression::from(self);
                sum += other;
                sum
            }
        }

        impl<T: Into<Expression>> Sub<T> for $linear {
            type Output = Expression;

            fn sub(self, other: T) -> Expression {
                self + -other.into()
            }
        }

        impl<N: Into<f64>> Mul<N> for $linear {
            type Output = Expression;

            fn mul(self, factor: N) -> Expression {
                let factor = factor.into();
                Expression::from(self).map(|a| a * factor)
            }
        }

        impl<N: Into<f64>> Div<N> for $linear {
            type Output = Expression;

            fn div(self, divisor: N) -> Expression {
                let divisor = divisor.into();
                Expression::from(self).map(|a| a / divisor)
            }
        }

        impl Neg for $linear {
            type Output = Expression;

            fn neg(self) -> Expression {
                self * -1.0
            }
        }

        linear_operators!(f64, i32; $linear);
    )*};
    ($($number:ty),*; $linear:ty) => {$(
        impl Add<$linear> for $number {
            type Output = Expression;

            fn add(self, other: $linear) -> Expression {
                other + self
            }
        }

        impl Sub<$linear> for $number {
            type Output = Expression;

            fn sub(self, other: $linear) -> Expression {
                Expression::from(self) - other
            }
        }

        impl Mul<$linear> for $number {
            type Output = Expression;

            fn mul(self, other: $linear) -> Expression {
                other * self
            }
        }
    )*};
}

linear_operators!(Var, &Var, Expression, &Expression);

impl From<f64> for Expression {
    fn from(constant: f64) -> Self {
        Expression { terms: Vec::new(), constant }
    }
}

impl From<i32> for Expression {
    fn from(constant: i32) -> Self {
        Self::from(f64::from(constant))
    }
}
