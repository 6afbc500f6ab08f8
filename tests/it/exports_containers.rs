//! Workbooks, columnar files and folders as other programs export them.
