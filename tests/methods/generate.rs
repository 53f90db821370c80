use crate::run::{Scratch, pairs};

#[test]
fn a_seed_gives_the_same_file_on_every_platform() {
    let expected = "\
id,name,lat,lon,population,capacity,cost,scenario_1,scenario_2
1,Village 1,0.03015,-0.03847,1064,3192,5000,514,1058
2,Village 2,-0.03422,0.03977,239,717,5000,239,178
3,Village 3,0.03345,0.01563,5372,16116,5000,3340,2344
";
    let scratch = Scratch::new();
    assert_eq!(scratch.text("generate --synthetic 3 --scenarios 2 --seed 1"), expected);
    assert_ne!(scratch.text("generate --synthetic 3 --scenarios 2 --seed 2"), expected);
}

#[test]
fn a_generated_table_is_the_problem_that_solve_draws() {
    let table = "id,name,x (m),y (m),population,capacity,status\n\
                 007,=1+1,0,0,100,unlimited,candidate\nb,B,900,0,40,90,existing\nc,C,5000,0,70,50,excluded\nd,D,5900,0,9,60,candidate";
    let scratch = Scratch::new().with("places.csv", table);
    scratch.text("generate places.csv --scenarios 5 --seed 4 -o drawn.csv");
    assert!(scratch.read("drawn.csv").contains("\n007,'=1+1,0,0,100,unlimited,1,candidate,"));
    let drawn = scratch.json("solve places.csv --radius 1 --scenarios 5 --seed 4");
    assert_eq!(pairs(&scratch.json("solve drawn.csv --radius 1")), pairs(&drawn));
    assert!(pairs(&drawn).len() > 1);
    scratch.refuses("generate places.csv -o places.csv", "this is an input");
    scratch.refuses("generate --synthetic 100000 --scenarios 100000", "at most");
}
