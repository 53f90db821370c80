//! Sums in which large terms may cancel.
//!
//! Next to a term of 1e12, a plain sum keeps four decimals of the others, and that error is all that is left once the
//! term cancels. [`Sum`] keeps the error of each product and each addition (Ogita, Rump and Oishi 2005). Hot loops add
//! plainly, and allow for [`round_off`].

use crate::tolerance::{ROUND_OFF, floor};

/// Whole numbers up to this are held exactly.
const LARGEST_EXACT: f64 = (1u64 << f64::MANTISSA_DIGITS) as f64;

/// A number that is not whole was rounded when it was read, and perhaps a few times before: by this share in all.
pub(crate) const INEXACTNESS: f64 = 4.0 * f64::EPSILON;

/// The sum of two numbers, and what rounding took from it (Knuth's two-sum).
#[inline]
fn two_sum(a: f64, b: f64) -> (f64, f64) {
    let sum = a + b;
    let added = sum - a;
    (sum, (a - (sum - added)) + (b - added))
}

/// `a + b`, rounded upwards.
#[inline]
pub(crate) fn sum_up(a: f64, b: f64) -> f64 {
    let (sum, lost) = two_sum(a, b);
    if lost > 0.0 { sum.next_up() } else { sum }
}

/// `a + b`, rounded downwards.
#[inline]
pub(crate) fn sum_down(a: f64, b: f64) -> f64 {
    0.0 - sum_up(-a, -b)
}

/// What a plain sum of so many products may be off by, if their sizes add up to `size`. Beside the textbook's
/// `terms * epsilon`, it allows for the roundings that the numbers have met in presolve.
#[inline]
pub(crate) fn round_off(terms: usize, size: f64) -> f64 {
    (10.0 * ROUND_OFF + terms as f64 * f64::EPSILON) * size
}

/// What a number of this size may be off by after a few operations.
#[inline]
pub(crate) fn few_roundings(size: f64) -> f64 {
    8.0 * f64::EPSILON * size
}

/// Whether a number is surely the one that was meant. Any other was rounded when it was read or computed.
#[inline]
pub(super) fn is_exact(value: f64) -> bool {
    value == floor(value) && value.abs() <= LARGEST_EXACT
}

/// A sum of products, as if in twice the precision.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Sum {
    head: f64,
    /// What rounding has taken from the head.
    tail: f64,
    /// The sizes of the products that have a factor which is not exact.
    inexact: f64,
}

impl Sum {
    /// `start` plus the products.
    pub fn of(start: f64, products: impl IntoIterator<Item = (f64, f64)>) -> Self {
        let mut sum = Sum { head: start, ..Sum::default() };
        products.into_iter().for_each(|(a, x)| sum.add(a, x));
        sum
    }

    #[inline]
    pub fn add(&mut self, a: f64, x: f64) {
        self.add_counted(a, x, 1.0);
    }

    /// Takes out a product that was added, and the doubt about it.
    #[inline]
    pub fn remove(&mut self, a: f64, x: f64) {
        self.add_counted(-a, x, -1.0);
    }

    #[inline]
    fn add_counted(&mut self, a: f64, x: f64, count: f64) {
        if x == 0.0 {
            return;
        }
        let product = a * x;
        let (head, lost) = two_sum(self.head, product);
        self.head = head;
        self.tail +=
            if a.abs() == 1.0 || x.abs() == 1.0 { lost } else { lost + product_error(a, x, product) };
        if !(is_exact(a) && is_exact(x)) {
            self.inexact += count * product.abs();
        }
    }

    /// Adds another sum, times `x`.
    pub fn add_scaled(&mut self, other: Sum, x: f64) {
        self.add(other.head, x);
        self.tail += other.tail * x;
    }

    /// The nearest number to the sum.
    #[inline]
    pub fn value(self) -> f64 {
        if self.tail.is_finite() { self.head + self.tail } else { self.head }
    }

    /// `side` less the sum.
    #[inline]
    pub fn short_of(self, side: f64) -> f64 {
        if side.is_finite() && self.tail.is_finite() {
            (side - self.head) - self.tail
        } else {
            side - self.head
        }
    }

    /// How far the sum may be from that of the numbers that were meant, such as 0.1. Zero if all are whole.
    #[inline]
    pub fn doubt(self) -> f64 {
        INEXACTNESS * self.inexact.max(0.0)
    }

    /// A number that the sum, as it was meant, is not under.
    pub fn below(self) -> f64 {
        if self.tail.is_finite() { sum_down(self.head, self.tail - self.doubt()) } else { self.head }
    }

    /// A number that the sum of the numbers as they stand is not under.
    pub fn rounded_down(self) -> f64 {
        Sum { inexact: 0.0, ..self }.below()
    }
}

/// What rounding took from `product = a * x`. WebAssembly has no fused multiply-add, and imitates it slowly.
#[inline]
fn product_error(a: f64, x: f64, product: f64) -> f64 {
    let by_halves = cfg!(target_family = "wasm").then(|| dekker_error(a, x, product));
    by_halves.filter(|error| error.is_finite()).unwrap_or_else(|| a.mul_add(x, -product))
}

/// The same from halves of 26 bits, whose products are exact (Dekker 1971). It is not finite if a half overflows.
#[inline]
fn dekker_error(a: f64, x: f64, product: f64) -> f64 {
    const SPLITTER: f64 = ((1 << 27) + 1) as f64;
    let [[a_high, a_low], [x_high, x_low]] = [a, x].map(|value| {
        let high = SPLITTER * value - (SPLITTER * value - value);
        [high, value - high]
    });
    a_high * x_high - product + a_high * x_low + a_low * x_high + a_low * x_low
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn halves_give_the_error_of_a_fused_product() {
        use rand::{RngExt, SeedableRng};

        let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        for _ in 0..10_000 {
            let [a, x] =
                [(); 2].map(|()| random.random_range(-1.0..1.0) * 10_f64.powi(random.random_range(-30..30)));
            assert_eq!(dekker_error(a, x, a * x), a.mul_add(x, -a * x), "{a} * {x}");
        }
    }
}
