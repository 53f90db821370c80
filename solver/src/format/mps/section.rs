//! The sections of an MPS file, and the lines that open them.

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Section {
    Name,
    Sense,
    ObjectiveName,
    /// Names the row that orders the sets between markers.
    ReferenceRow,
    Rows,
    Columns,
    Rhs,
    Ranges,
    Bounds,
    Sets,
    Indicators,
    /// It may be there, but must be empty.
    Unsupported(&'static str),
    End,
}

impl Section {
    pub(super) fn takes_one_word(self) -> bool {
        matches!(self, Section::Sense | Section::ObjectiveName | Section::ReferenceRow)
    }
}

/// What is wrong with a line. The reader adds which line it is.
pub(super) enum Fault {
    Malformed(String),
    Unsupported(&'static str),
}

impl<T: Into<String>> From<T> for Fault {
    fn from(cause: T) -> Self {
        Fault::Malformed(cause.into())
    }
}

/// The section that a line opens, and the rest of that line.
pub(super) fn header(line: &str) -> Option<(Section, &str)> {
    if line.starts_with([' ', '\t']) {
        return None;
    }
    let (word, argument) = line.split_once([' ', '\t']).unwrap_or((line, ""));
    let (section, has_argument) = match word.to_ascii_uppercase().as_str() {
        "NAME" => (Section::Name, true),
        "OBJSENSE" | "OBJSENS" => (Section::Sense, true),
        "OBJNAME" => (Section::ObjectiveName, true),
        "REFROW" => (Section::ReferenceRow, true),
        // Lazy rows and user cuts hold at the optimum, so they are rows like any other.
        "ROWS" | "USERCUTS" | "DELAYEDROWS" | "MODELCUTS" => (Section::Rows, false),
        // Gurobi may add a level of laziness.
        "LAZYCONS" => (Section::Rows, argument.trim_ascii().parse::<i32>().is_ok()),
        "COLUMNS" => (Section::Columns, false),
        "RHS" => (Section::Rhs, false),
        "RANGES" => (Section::Ranges, false),
        "BOUNDS" => (Section::Bounds, false),
        "ENDATA" => (Section::End, false),
        "QUADOBJ" | "QMATRIX" | "QSECTION" | "QCMATRIX" => (Section::Unsupported("quadratic terms"), true),
        "CSECTION" => (Section::Unsupported("cone constraints"), true),
        "SOS" | "SETS" => (Section::Sets, false),
        "INDICATORS" => (Section::Indicators, false),
        "GENCONS" => (Section::Unsupported("general constraints"), false),
        "PWLOBJ" | "PWLNAM" | "PWLCON" => (Section::Unsupported("piecewise-linear terms"), false),
        "SCENARIOS" => (Section::Unsupported("scenarios"), false),
        _ => return None,
    };
    (has_argument || argument.is_empty()).then(|| (section, argument.trim_ascii()))
}
