//! Inner products of entries that commute: their proof, and their code for the runtime's leaves.
//!
//! Blocks do not commute, so such a formula cannot recurse and is no [`Scheme`](crate::Scheme).

use std::collections::BTreeMap;

use proc_macro2::TokenStream;
use quote::{format_ident, quote};

use crate::{Error, ErrorKind, Form, Result, format};

pub(crate) fn entry_of_a(term: usize) -> usize {
    2 * term
}

pub(crate) fn entry_of_b(term: usize) -> usize {
    2 * term + 1
}

/// The matrix of a variable, and its term.
fn place(variable: usize) -> (char, usize) {
    (['a', 'b'][variable % 2], variable / 2)
}

/// A proved formula for the sum of `terms` products.
pub(crate) struct InnerProduct {
    terms: usize,
    products: Vec<[Form; 2]>,
    result: Form,
}

impl InnerProduct {
    /// Proves the formula, by expanding it as a polynomial.
    pub fn new(terms: usize, products: Vec<[Form; 2]>, result: Form) -> Result<Self> {
        let is_plain = |form: &Form| !form.is_empty() && form.iter().all(|(_, c)| c.is_unit());
        if !(is_plain(&result) && products.iter().flatten().all(is_plain)) {
            let message = "a commutative formula may have only the coefficients 1 and -1";
            return Err(Error::new(ErrorKind::Unsupported, message));
        }
        let mut excess: BTreeMap<_, i64> = (0..terms)
            .map(|term| ((entry_of_a(term), entry_of_b(term)), -1))
            .collect();
        for (product, sign) in result.iter() {
            let [left, right] = &products[product];
            for (x, first) in left.iter() {
                for (y, second) in right.iter() {
                    *excess.entry((x.min(y), x.max(y))).or_default() +=
                        sign.numerator() * first.numerator() * second.numerator();
                }
            }
        }
        if let Some(((x, y), by)) = excess.into_iter().find(|&(_, by)| by != 0) {
            let [x, y] = [x, y].map(|variable| match place(variable) {
                ('a', term) => format!("a1{}", term + 1),
                (_, term) => format!("b{}1", term + 1),
            });
            let message = format!("the coefficient of {x} * {y} in c11 is off by {by}");
            return Err(Error::new(ErrorKind::Wrong, message));
        }
        Ok(Self {
            terms,
            products,
            result,
        })
    }

    /// A function that adds to `sum` the products that read exactly these matrices.
    fn function(&self, name: &str, matrices: &[char]) -> TokenStream {
        let reads = |factors: &[Form; 2], matrix| {
            let mut entries = factors.iter().flat_map(Form::iter);
            entries.any(|(variable, _)| place(variable).0 == matrix)
        };
        let mut sum = quote!(sum);
        for (product, sign) in self.result.iter() {
            let factors = &self.products[product];
            if ['a', 'b']
                .iter()
                .all(|m| reads(factors, *m) == matrices.contains(m))
            {
                let [left, right] = factors.each_ref().map(expression);
                let sign = sign.is_negative().then(|| quote!(-));
                sum = quote!(::num_traits::MulAdd::mul_add(#sign #left, #right, #sum));
            }
        }
        let name = format_ident!("{name}");
        let matrices = matrices.iter().map(|matrix| format_ident!("{matrix}"));
        quote! {
            #[inline(always)]
            pub(crate) fn #name<T>(#(#matrices: [T; TERMS],)* sum: T) -> T
            where
                T: Copy
                    + ::core::ops::Add<Output = T>
                    + ::core::ops::Neg<Output = T>
                    + ::num_traits::MulAdd<Output = T>,
            {
                #sum
            }
        }
    }

    fn items(&self) -> TokenStream {
        let terms = self.terms;
        let functions = [
            self.function("of_row", &['a']),
            self.function("of_column", &['b']),
            self.function("of_both", &['a', 'b']),
        ];
        quote!(pub(crate) const TERMS: usize = #terms; #(#functions)*)
    }
}

fn expression(form: &Form) -> TokenStream {
    let terms = form.iter().map(|(variable, coefficient)| {
        let (matrix, term) = place(variable);
        let matrix = format_ident!("{matrix}");
        let sign = coefficient.is_negative().then(|| quote!(-));
        quote!(#sign #matrix[#term])
    });
    quote!((#(#terms)+*))
}

/// The items for a built-in commutative formula: the number of its `TERMS`, and the functions
/// `of_row(a, sum)`, `of_column(b, sum)` and `of_both(a, b, sum)`. Together they add the inner
/// product of `a` and `b` to a sum.
///
/// # Errors
/// If there is no such formula, or it is wrong.
pub fn commutative_kernel(name: &str) -> Result<TokenStream> {
    let mut formulas = fmm_schemes::COMMUTATIVE.iter();
    let (_, text) = formulas.find(|(known, _)| *known == name).ok_or_else(|| {
        let message = format!("there is no commutative formula `{name}`");
        Error::new(ErrorKind::UnknownName, message)
    })?;
    let formula = format::commutative::read(text).map_err(|error| error.in_file(name))?;
    Ok(formula.items())
}

#[cfg(test)]
mod tests {
    use super::*;

    const WINOGRAD: &str = fmm_schemes::COMMUTATIVE[0].1;

    fn refusal(old: &str, new: &str) -> String {
        let result = format::commutative::read(&WINOGRAD.replace(old, new));
        result.err().unwrap().message().to_owned()
    }

    #[test]
    fn a_wrong_formula_is_refused_with_its_cause() {
        assert_eq!(
            refusal("- m3", "+ m3"),
            "the coefficient of b11 * b21 in c11 is off by 2"
        );
        assert_eq!(
            refusal("(a11 + b21) * (a12 + b11)", "(a11 + b11) * (a12 + b21)"),
            "the coefficient of a11 * b11 in c11 is off by -1"
        );
        assert_eq!(
            refusal("a12", "a22"),
            "`a22` is not in the row of A or the column of B"
        );
        assert!(refusal("- m3", "- 2 m3").contains("only the coefficients 1 and -1"));
    }

    #[test]
    fn only_one_product_is_left_for_each_entry_of_c() {
        let formula = format::commutative::read(WINOGRAD).unwrap();
        let code = formula.function("f", &['a', 'b']).to_string();
        assert_eq!((formula.terms, code.matches("mul_add").count()), (2, 1));
    }
}
