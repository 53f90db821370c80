use tailcut_solver::BasisStatus::{AtLower, AtUpper, Basic};
use tailcut_solver::format::{Format, parse_basis, parse_priorities, parse_solution, solution_text};
use tailcut_solver::{Basis, Model, Sense};

fn model() -> Model {
    let mut model = Model::new(Sense::Minimize);
    for name in ["a b", "#c"] {
        let var = model.add_continuous(2.0, ..);
        model.set_var_name(var, name);
    }
    model.add_binary(1.0);
    model
}

fn values(text: &str) -> Result<Vec<(usize, f64)>, String> {
    let values = parse_solution(text.as_bytes(), &model()).map_err(|error| error.to_string())?;
    Ok(values.into_iter().map(|(var, value)| (var.index(), value)).collect())
}

#[test]
fn what_is_written_reads_back() {
    let text = solution_text(&model(), &[0.25, -3.0, 1.0]);
    assert_eq!(text, "# Objective value = -4.5\na b 0.25\n#c -3\nx2 1\n");
    assert_eq!(values(&text), Ok(vec![(0, 0.25), (1, -3.0), (2, 1.0)]));
}

#[test]
fn other_solvers_files_are_read() {
    for text in [
        "=obj= 1\nx2 1\n",
        "solution status: optimal solution found\nobjective value:   1\nx2     1 \t(obj:1)\n",
        "Model status\nOptimal\n\n# Primal solution values\nFeasible\nObjective 1\n# Columns 1\nx2 1\n# Rows 1\nr 4\n",
    ] {
        assert_eq!(values(text), Ok(vec![(2, 1.0)]));
    }
}

#[test]
fn a_wrong_name_or_value_is_refused() {
    assert_eq!(values("x2 1\ny 1"), Err("line 2: the model has no variable \"y\"".into()));
    assert_eq!(values("x2 1\nx2 0"), Err("line 2: \"x2\" has a value already".into()));
    assert_eq!(values("x2 inf"), Err("line 1: a value must be finite".into()));
}

#[test]
fn priorities_are_read_as_cplex_and_gurobi_write_them() {
    let read = |text: &str| {
        let priorities = parse_priorities(text.as_bytes(), &model()).map_err(|error| error.to_string())?;
        Ok::<Vec<_>, String>(priorities.into_iter().map(|(var, priority)| (var.index(), priority)).collect())
    };
    for text in ["# a remark\nx2 7 -1\n#c -3\n", "NAME  order\n UP x2 7\n    #c  -3\nENDATA\n"] {
        assert_eq!(read(text), Ok(vec![(2, 7), (1, -3)]));
    }
    assert_eq!(read("y 1"), Err("line 1: the model has no variable \"y\"".into()));
    assert_eq!(read("x2 1.5"), Err("line 1: \"1.5\" is not a whole number".into()));
}

#[test]
fn a_basis_file_swaps_variables_in_for_rows() {
    let file = crate::read("min\n x + y + z\nst\n a: x + y >= 1\n b: y + z <= 4\nend", Format::Lp);
    let read = |text: &str| parse_basis(text.as_bytes(), &file).map_err(|error| error.to_string());
    let basis = Basis::new([AtLower, Basic, AtUpper], [Basic, AtUpper]);
    assert_eq!(read("* a remark\nNAME m\n XU y b 4.0\n UL z\n LL x\nENDATA"), Ok(basis));
    assert_eq!(read(" XL y c\nENDATA"), Err("line 1: the model has no row \"c\"".into()));
    assert!(read(" XL y a\n").unwrap_err().contains("without ENDATA"));
}

#[test]
fn sparse_and_numbered_files_are_read() {
    for text in [
        "Model status\nOptimal\n\n# Primal solution values\nFeasible\nObjective 1\n# Columns -1\nx2 1 2\n",
        "Optimal - objective value 1.00000000\n      2 x2        1         1\n",
    ] {
        assert_eq!(values(text), Ok(vec![(2, 1.0)]));
    }
}

#[test]
fn a_solution_of_a_written_model_fits_the_model() {
    assert_eq!(values("a_b 4\nConstant 1\nx2 1\n"), Ok(vec![(0, 4.0), (2, 1.0)]));
}
