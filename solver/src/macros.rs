//! Rows that are written as in a textbook.

/// A [`Constraint`](crate::Constraint) from two expressions and `<=`, `>=` or `==`, as in `constraint!(2 * x + y <= z - 3)`.
#[macro_export]
macro_rules! constraint {
    (@left [$($left:tt)+] <= $($right:tt)+) => { $crate::Expression::from($($left)+).leq($($right)+) };
    (@left [$($left:tt)+] >= $($right:tt)+) => { $crate::Expression::from($($left)+).geq($($right)+) };
    (@left [$($left:tt)+] == $($right:tt)+) => { $crate::Expression::from($($left)+).eq($($right)+) };
    (@left [$($left:tt)*] $next:tt $($rest:tt)*) => { $crate::constraint!(@left [$($left)* $next] $($rest)*) };
    (@left [$($left:tt)*]) => { compile_error!("a constraint is two expressions with <=, >= or == between them") };
    ($($all:tt)+) => { $crate::constraint!(@left [] $($all)+) };
}
