//! Arrays cross as buffers on the way in and as bytes on the way out, so the build needs no NumPy.

use pyo3::buffer::{Element, PyBuffer};
use pyo3::prelude::*;
use pyo3::types::PyByteArray;

/// A copy of a contiguous array.
pub(crate) struct Array<T>(pub(crate) Vec<T>);

impl<T: Element> FromPyObject<'_, '_> for Array<T> {
    type Error = PyErr;

    fn extract(array: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        // An empty array need not be aligned, which a buffer must be.
        if array.len()? == 0 {
            return Ok(Self(Vec::new()));
        }
        PyBuffer::get(&array)?.to_vec(array.py()).map(Self)
    }
}

/// Numbers for `numpy.frombuffer`.
pub(crate) struct Floats<T>(pub(crate) T);

impl<'py, T: AsRef<[f64]>> IntoPyObject<'py> for Floats<T> {
    type Target = PyByteArray;
    type Output = Bound<'py, PyByteArray>;
    type Error = PyErr;

    fn into_pyobject(self, py: Python<'py>) -> PyResult<Self::Output> {
        let values = self.0.as_ref();
        PyByteArray::new_with(py, size_of_val(values), |bytes| {
            for (slot, value) in bytes.as_chunks_mut().0.iter_mut().zip(values) {
                *slot = value.to_ne_bytes();
            }
            Ok(())
        })
    }
}

/// Other numbers for `numpy.frombuffer`, each as its bytes.
pub(crate) fn bytes<const N: usize>(
    py: Python<'_>,
    numbers: impl Iterator<Item = [u8; N]>,
) -> Bound<'_, PyByteArray> {
    PyByteArray::new(py, Vec::from_iter(numbers).as_flattened())
}

/// A dictionary with these keys and values.
macro_rules! dict {
    ($py:expr, $($key:literal: $value:expr),* $(,)?) => {{
        let dict = pyo3::types::PyDict::new($py);
        $(dict.set_item(pyo3::intern!($py, $key), $value)?;)*
        dict
    }};
}

pub(crate) use dict;
