//! `--emit coq`.

use std::process::Command;

use super::{SUM, branches, run};
use crate::binary::Folder;
use crate::corpus;

/// The line that ends the part which all emitted files share.
const PROGRAM: &str = "(** * The program *)";

fn emit(flags: &[&str], text: &str) -> String {
    let ran = run("verify", &[&["--emit", "coq"], flags].concat(), text);
    assert_eq!(ran.status, 0, "{ran:#?}");
    ran.out
}

/// The number of theorems that Coq proves with no axiom, or its complaint.
fn coqc(text: &str) -> Result<usize, String> {
    let folder = Folder::new().file("Proof.v", text);
    let output =
        Command::new("coqc").arg("Proof.v").current_dir(folder.path(".")).output().unwrap();
    let closed =
        String::from_utf8_lossy(&output.stdout).matches("Closed under the global context").count();
    if output.status.success() {
        Ok(closed)
    } else {
        Err(String::from_utf8_lossy(&output.stderr).into_owned())
    }
}

/// Checks many proofs in one file, with one copy of the shared part.
fn assert_accepted(proofs: &[(String, String)]) {
    let mut text = proofs[0].1.split_once(PROGRAM).unwrap().0.to_owned();
    for (name, proof) in proofs {
        text += &format!(
            "Module Proof_{name}.{}End Proof_{name}.\n",
            proof.split_once(PROGRAM).unwrap().1
        );
    }
    assert_eq!(coqc(&text), Ok(proofs.len()));
}

#[test]
fn the_file_assumes_nothing() {
    let text = emit(&[], SUM);
    let mut words = text.split(|it: char| !it.is_alphanumeric());
    assert!(
        !words
            .any(|word| ["Axiom", "Admitted", "admit", "Parameter", "Hypothesis"].contains(&word))
    );
    assert!(text.contains("Theorem hoare_sound") && text.contains("Theorem annotations_hold"));
}

#[test]
fn what_cannot_be_stated_is_refused_with_its_place() {
    let ran = run("verify", &["--emit", "coq"], "x := 1;\n[ odd(x) ]");
    assert!(ran.status == 2 && ran.out.is_empty() && ran.errors.contains("a.imp:2:3"), "{ran:#?}");
    let ran = run("verify", &["--emit", "coq", "--language", "c"], "int main(void) {}");
    assert!(ran.status == 2 && ran.errors.contains("needs an IMP program"), "{ran:#?}");
}

#[test]
#[ignore = "needs coq"]
fn coq_accepts_the_proofs_of_the_corpus() {
    let mut proofs = vec![];
    for path in corpus::programs("imp") {
        let text = std::fs::read_to_string(&path).unwrap();
        let annotated = run("analyze", &["--format", "annotated"], &text).out;
        if run("verify", &["--no-infer"], &annotated).status == 0 {
            let name = path.file_stem().unwrap().to_str().unwrap();
            proofs.push((name.to_owned(), emit(&["--no-infer"], &annotated)));
        }
    }
    assert!(proofs.len() > 20);
    assert_accepted(&proofs);
}

#[test]
#[ignore = "needs coq"]
fn coq_accepts_each_setting_and_statement() {
    let jumps = "x := [0, 10]; s := 0; havoc k;
        for (i := 0; i < 100; i := i + 1) {
          if i % 2 = 1 then continue fi; if s > 50 then break fi; if k = 3 then halt fi;
          s := s + 2; print s / (x + 1)
        };
        assert s % 2 = 0 && s <= 52";
    let cases = [
        (&[][..], jumps),
        (&[], SUM),
        (&[], "Axiom := 1; fun := Axiom; größe := fun; grße := 7; _ := größe; α′ := _; [ α′ = 1 ]"),
        (&[], &branches(16)),
        (&["--numbers", "nat"], "havoc x; y := 2 - 3 - x; assert y = 0 && x >= 0 && z >= 0"),
        (&["--numbers", "nat-strict"], "while x > 0 do x := x - 1 done; assert x = 0"),
        (&["--division", "truncate"], "assume x = -7; assert x / 2 = -3 && x % -2 = -1"),
        (&["--division", "floor"], "assume x = -7; assert x / 2 = -4 && x % -2 = -1"),
        (&["--division", "euclid"], "assume x = -7; assert x / -2 = 4 && x % -2 = 1"),
        (&["--unset", "zero"], "assert x = 0; assert x = 0 || 1 / x > 0"),
    ];
    let proofs =
        cases.iter().enumerate().map(|(at, (flags, text))| (at.to_string(), emit(flags, text)));
    assert_accepted(&proofs.collect::<Vec<_>>());
}

#[test]
#[ignore = "needs coq"]
fn coq_rejects_a_tampered_proof() {
    let proof = emit(&[], "x := 0; while x < 10 do x := x + 1 done; [ x = 10 ]");
    assert_eq!(coqc(&proof), Ok(1));
    let tampered = [
        proof.replace("(Bin Add (Var x_0) (Num 1))", "(Bin Add (Var x_0) (Num 3))"),
        proof.replace(
            "Assert (Compare Eq (Var x_0) (Num 10))",
            "Assert (Compare Eq (Var x_0) (Num 11))",
        ),
        emit(&[], "y := 1 / x"),
        emit(&["--numbers", "nat-strict"], "y := x - 1"),
    ];
    for text in tampered {
        let complaint = coqc(&text).unwrap_err();
        let line = text.lines().position(|it| it == "Proof. verify. Qed.").unwrap() + 1;
        assert!(complaint.contains(&format!("line {line},")), "{complaint}");
    }
}
