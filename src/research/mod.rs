//! Indicators, generated instances and the study of the paper.
