//! Greatest common divisors of large integers, by Lehmer's method. The binary one takes a step for each bit.

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive, Zero};

use crate::steps::work;

/// Bits of which one pass of arithmetic is a unit of work.
pub(crate) const BITS_IN_A_UNIT: u64 = 512;

/// The leading bits from which quotients are guessed. They leave room for a sum in an `i128`.
const LEADING: u64 = 124;

pub(crate) fn gcd(a: &BigInt, b: &BigInt) -> BigInt {
    let (mut a, mut b) = if a.magnitude() < b.magnitude() { (b.abs(), a.abs()) } else { (a.abs(), b.abs()) };
    while !b.is_zero() {
        work((a.bits() / BITS_IN_A_UNIT) as usize);
        let shift = a.bits().saturating_sub(LEADING);
        let [mut x, mut y] = [&a, &b].map(|number| (number >> shift).to_i128().unwrap_or_default());
        if shift == 0 {
            return x.gcd(&y).into();
        }
        // Euclid's steps on the leading bits, for as long as the bits that were left out cannot change a quotient.
        let (mut p, mut q, mut r, mut s) = (1, 0, 0, 1);
        while y + r != 0 && y + s != 0 {
            let quotient = (x + p) / (y + r);
            if quotient != (x + q) / (y + s) {
                break;
            }
            (p, r, q, s, x, y) = (r, p - quotient * r, s, q - quotient * s, y, x - quotient * y);
        }
        (a, b) = if q == 0 { (b.clone(), a % b) } else { (&a * p + &b * q, a * r + b * s) };
    }
    a
}

/// `below` is not 0.
pub(crate) fn fraction(above: BigInt, below: BigInt) -> BigRational {
    let shared = gcd(&above, &below) * below.signum();
    BigRational::new_raw(above / &shared, below / shared)
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng};

    use super::*;

    #[test]
    fn it_agrees_with_the_binary_method() {
        let mut random = rand_pcg::Pcg64::seed_from_u64(1);
        let mut number = || {
            let bytes: Vec<u8> = (0..random.random_range(0..60))
                .map(|_| [0, 255, random.random()][random.random_range(0..5).min(2)])
                .collect();
            BigInt::from_signed_bytes_le(&bytes)
        };
        for _ in 0..3000 {
            let shared = number();
            let (a, b) = (number() * &shared, number() * shared);
            assert_eq!(gcd(&a, &b), a.gcd(&b), "{a} {b}");
        }
    }
}
