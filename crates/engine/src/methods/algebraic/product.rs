//! Dense matrices and their product, by the `matrixmultiply` crate.

/// A matrix that keeps its memory from one shape to the next.
#[derive(Debug, Default)]
pub(super) struct Matrix {
    /// Row after row.
    cells: Vec<f64>,
    rows: usize,
    columns: usize,
}

/// A matrix or its transpose, as a factor.
#[derive(Clone, Copy, Debug)]
pub(super) struct Factor<'a> {
    cells: &'a [f64],
    /// Rows, then columns.
    shape: [usize; 2],
    /// The cells from one row to the next, and from one column to the next.
    strides: [isize; 2],
}

impl Matrix {
    /// Takes this shape, and is all zeros.
    pub fn reset(&mut self, rows: usize, columns: usize) {
        self.cells.clear();
        self.reshape(rows, columns);
    }

    fn reshape(&mut self, rows: usize, columns: usize) {
        self.cells.resize(rows * columns, 0.0);
        self.rows = rows;
        self.columns = columns;
    }

    pub fn row(&self, row: usize) -> &[f64] {
        &self.cells[row * self.columns..][..self.columns]
    }

    pub fn row_mut(&mut self, row: usize) -> &mut [f64] {
        &mut self.cells[row * self.columns..][..self.columns]
    }

    pub fn plain(&self) -> Factor<'_> {
        Factor { cells: &self.cells, shape: [self.rows, self.columns], strides: [self.columns as isize, 1] }
    }

    pub fn transposed(&self) -> Factor<'_> {
        Factor { cells: &self.cells, shape: [self.columns, self.rows], strides: [1, self.columns as isize] }
    }

    /// Becomes `left` × `right`.
    #[expect(unsafe_code, reason = "the library takes pointers")]
    pub fn multiply(&mut self, left: Factor, right: Factor) {
        let [rows, inner] = left.shape;
        let [right_rows, columns] = right.shape;
        assert_eq!(inner, right_rows);
        self.reshape(rows, columns);
        // The library computes C = 1 × A × B + 0 × C.
        let a = left.cells.as_ptr();
        let b = right.cells.as_ptr();
        let c = self.cells.as_mut_ptr();
        let [a_row, a_column] = left.strides;
        let [b_row, b_column] = right.strides;
        // SAFETY: each of the three has exactly the cells that its shape and strides reach, as only this
        // module sets those; the shapes agree; and the product is borrowed mutably, so it overlaps neither factor.
        unsafe {
            matrixmultiply::dgemm(
                rows,
                inner,
                columns,
                1.0,
                a,
                a_row,
                a_column,
                b,
                b_row,
                b_column,
                0.0,
                c,
                columns as isize,
                1,
            );
        }
    }
}

#[test]
fn a_matrix_times_its_transpose_has_the_dot_products_of_its_rows() {
    let (mut matrix, mut product) = (Matrix::default(), Matrix::default());
    matrix.reset(2, 3);
    matrix.row_mut(0).copy_from_slice(&[1.0, 2.0, 3.0]);
    matrix.row_mut(1).copy_from_slice(&[4.0, 5.0, 6.0]);
    product.multiply(matrix.plain(), matrix.transposed());
    assert_eq!(product.cells, [14.0, 32.0, 32.0, 77.0]);
}
