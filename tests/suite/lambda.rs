//! `impcheck lambda`. The calculus itself is tested in its module.

use crate::binary::Folder;

fn lambda(args: &[&str]) -> (i32, String) {
    let ran = Folder::new().run(["lambda"].iter().chain(args));
    (ran.status, ran.out + &ran.errors)
}

#[test]
fn each_step_is_shown() {
    let term = r"(\z.z) \x.(\y.y) x";
    let steps = "  (λz.z) (λx.(λy.y) x)\n→ λx.(λy.y) x\n";
    assert_eq!(lambda(&[term]), (0, format!("{steps}→ λx.x\nnormal form after 2 steps: λx.x\n")));
    assert_eq!(
        lambda(&[term, "--strategy", "call-by-name"]),
        (0, format!("{steps}call-by-name stops after 1 step: λx.(λy.y) x\n"))
    );
    assert_eq!(lambda(&[term, "--strategy", "full-beta", "-q"]), (0, "λx.x\n".into()));
}

#[test]
fn questions_about_a_term_are_answered() {
    assert_eq!(lambda(&["λx.x y z", "--variables"]), (0, "free: {y, z}\nbound: {x}\n".into()));
    assert_eq!(lambda(&["λy.x y", "--substitute", "x=y"]), (0, "λy'.y y'\n".into()));
    assert_eq!(lambda(&["λx.x", "--alpha", "λy.y"]), (0, "alpha-equivalent\n".into()));
    assert_eq!(lambda(&["λx.y", "--alpha", "λy.y"]), (1, "not alpha-equivalent\n".into()));
}

#[test]
fn limits_and_mistakes_give_no_result() {
    let (status, out) = lambda(&["(λx.x x) (λx.x x)", "--fuel", "3", "-q"]);
    assert_eq!((status, &*out), (1, "out of fuel after 3 steps: --fuel allows more\n"));
    assert_eq!(
        lambda(&["(x"]),
        (2, "error: the term, column 3: expected `)`, found the end\n".into())
    );
    let (status, out) = lambda(&[&"(".repeat(20_000)]);
    assert!(status == 2 && out.contains("nested 2000 deep"), "{out}");
}
