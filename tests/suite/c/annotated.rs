//! The annotated program is the same program, with comments.

use super::generator::{Sample, run_options};
use super::meaning::PROGRAMS;
use super::{analyze, findings, read};

fn annotated(text: &str) -> String {
    analyze(&read(text), "interval").annotated()
}

#[test]
fn comments_follow_the_layout() {
    let text = "int main(void) {
\tint i = 0;
\twhile (i < 9) i++;
\t//@ assert i == 9;
\tif (i > 9) {
\t\ti = 0;
\t}
}";
    let expected = "int main(void) {
\tint i = 0;
\t/*: invariant 0 <= i && i <= 9 */
\twhile (i < 9) /*: 0 <= i && i <= 8 */ i++;
\t/*: i == 9 */
\t//@ assert i == 9;
\t/*: i == 9 */
\tif (i > 9) {
\t\t/*: false */
\t\ti = 0;
\t}
}

/*: at exit i == 9 */
";
    assert_eq!(annotated(text), expected);
    assert_eq!(annotated(&text.replace('\n', "\r\n")), expected.replace('\n', "\r\n"));
}

#[test]
fn annotating_keeps_the_meaning_and_adds_nothing_the_second_time() {
    let samples = (0..3).map(|seed| Sample::new(seed, true).text());
    for text in PROGRAMS.map(String::from).into_iter().chain(samples) {
        let once = annotated(&text);
        assert!(once.len() > text.len());
        assert_eq!(annotated(&once), once);
        let [before, after] = [&text, &once].map(|text| read(text).run(&run_options(0)).state);
        assert_eq!(before, after, "{once}");
    }
}

#[test]
fn an_allowed_finding_stays_allowed() {
    let text = "int main(void) {\n  int zero = 0;\n  // impcheck: allow(division-by-zero)\n  return 1 / zero;\n}";
    assert_eq!(findings(text), [""; 0]);
    assert_eq!(findings(&annotated(text)), [""; 0]);
}
