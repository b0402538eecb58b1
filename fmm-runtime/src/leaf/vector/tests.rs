//! AVX-512's tiles, paired and not, on a portable vector of that size. They run on any processor.

use super::VectorKernel;
use super::portable::Portable;
use crate::leaf::Balance;
use crate::leaf::kernel::Kernel;
use crate::leaf::nest::Packed;
use crate::request::Request;
use crate::{Gemm, Mat};

#[test]
fn wide_tiles_are_exact_on_small_whole_numbers() {
    // With a level, the inner side leaves 0, 1 and 2 terms after the groups, and then takes two
    // passes. The other sides leave every kind of edge, and several blocks of B.
    let shapes = [
        [24, 18, 64],
        [35, 21, 150],
        [14, 2, 81],
        [26, 1200, 420],
        [2, 40, 16],
    ];
    for [m, k, n] in shapes {
        let entry = |i: usize, j: usize| ((i * 31 + j * 17 + i * j) % 19) as f64 - 9.0;
        let (a, b) = (Mat::from_fn(m, k, entry), Mat::from_fn(k, n, entry));
        let inner_product = |i, j| (0..k).map(|term| a[(i, term)] * b[(term, j)]).sum::<f64>();
        let expected = Mat::from_fn(m, n, |i, j| entry(j, i) + inner_product(i, j));
        for balance in [None, Some(0), Some(3), Some(-2)] {
            // SAFETY: a portable vector needs no instruction set.
            let kernel = unsafe { VectorKernel::<Portable<f64, 8>>::new() };
            let leaf = Packed(match balance {
                Some(exponent) => kernel.paired(Balance(exponent)).unwrap(),
                None => kernel,
            });
            for depth in 0..=2 {
                let gemm = Gemm::new().accumulate().depth(depth).skip_scan();
                let mut c = Mat::from_fn(m, n, |i, j| entry(j, i));
                let request = Request::new(&gemm, Some(c.as_mut()), a.as_ref(), b.as_ref());
                request.unwrap().execute(&leaf).unwrap();
                assert!(c == expected, "{m}x{k}x{n}, depth {depth}, {balance:?}");
            }
        }
    }
}
