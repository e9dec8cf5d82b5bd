//! Each mistake is refused at its place, with a way out.

use crate::try_read;

#[test]
fn a_mistake_shows_its_line_a_caret_and_a_suggestion() {
    let error = try_read("# é\r\nprop p := (any; f(v); v ≠ 0; nevr)\r\n").unwrap_err();
    let expected = "\
expected an aggregate, found `nevr`
 --> user.spec:2:30
  |
2 | prop p := (any; f(v); v ≠ 0; nevr)
  |                              ^^^^
  |
  = help: did you mean `never`?";
    assert_eq!(error.to_string(), expected);
}

/// A spec with `@` where the caret must stand, and words that the error must hold.
const MISTAKES: &[(&str, &str)] = &[
    ("version @2\nanything new", "upgrade"),
    ("set a := none\n@version 1", "must come first"),
    ("@porp p := (any; f(v); true; never)", "did you mean `prop`"),
    ("@property p := (any; f(v); true; never)", "did you mean `prop`"),
    ("container Ring @{ lends front }", "`as array`"),
    ("container Ring as @aray {}", "did you mean `array`"),
    ("container Ring as array { @lend front }", "did you mean `lends`"),
    ("container Ring as array { @loads front }", "another kind"),
    ("container Ring as array { lends @Ring::front }", "without its class"),
    ("prop p @= (any; f(v); true; never)", "`:=`"),
    ("prop @all := (any; f(v); true; never)", "group"),
    ("prop p := (any; f(v); true; never@\n\n", "found the end of the file"),
    ("prop p := (any; f(v); @never)", "write `true;`"),
    ("prop p := (@globl; f(v); true; never)", "did you mean `glob`"),
    ("prop p := (@taint-source; f(v); true; never)", "did you mean `taint-sources`"),
    ("prop p := (any; @my_sink; true; never)", "`my_sink(v)`"),
    ("prop p := (v = @malloc; f(v); true; never)", "did you mean `malloc(_)`"),
    ("prop p := (any; @f(_); true; never)", "picks no value"),
    ("prop p := (any; f(char @*v); true; never)", "without a type"),
    ("prop p := (any; _ = *@text v; true; never)", "only with a call"),
    ("prop p := (any; @glob; true; never)", "can only be a source"),
    ("prop p := (any; f(v) unless @allocations; true; never)", "can only be a source"),
    ("set frees += @uninit", "can only be a source"),
    ("prop p := (@any; f(v); true; must)", "source of a `must`"),
    ("prop p := (any; f(v) @then g(v); true; never)", "did you mean `never-sim`"),
    ("prop p := (any; @released as maloc; true; never)", "did you mean `malloc`"),
    ("prop p := (any; f(v); @result == 0; never)", "only a model"),
    ("prop p := (any; f(v); @ofset == 0; never)", "did you mean `offset`"),
    ("prop p := (any; f(v); @v; never)", "compare it"),
    ("prop p := (any; f(v); v == @99999999999999999999; never)", "64 bits"),
    ("prop p := (any; f(v); true; never) { @mesage \"m\" }", "did you mean `message`"),
    ("prop p := (any; f(v); true; never) { message @\"{valeu}\" }", "did you mean `value`"),
    ("prop p := (any; f(v); true; never) { message @“m” }", "straight double quotes"),
    ("prop p := (any; f(v); true; never) { message @\"m }", "never closed"),
    ("prop p := (any; f(v); true; never) @{ level note", "never closed"),
    ("prop p := (any; f(v); true; never) { wins-over @mem-lek }", "did you mean `mem-leak`"),
    ("prop p := (any; f(v); true; never) { wins-over @p }", "itself"),
    ("prop p := (any; f(v); true; never)\nprop @p := (any; g(v); true; never)", "write `+=`"),
    ("prop @mem_leak += { level note }", "did you mean `mem-leak`"),
    ("set @sql-sink += f(v)", "did you mean `sql-sinks`"),
    ("set @index := f(v)", "is a pattern"),
    ("set unused := @dereference", "did you mean `dereferences`"),
    ("@/* model", "never closed"),
    ("@\x7fELF", "is this text?"),
    ("model f(p) { @keep p }", "did you mean `keeps`"),
    ("model f(block) { keeps @blok }", "did you mean `block`"),
    ("model f(p) { keeps @... }", "do not end in"),
    ("model f(p) { keeps p @reads p }", "new line"),
    ("model f(p) { releases p @}", "as malloc"),
    ("model f(p) { acquires @p as malloc }", "`*p`"),
    ("model f(p) { acquires result as malloc @zerod }", "did you mean `zeroed`"),
    ("model f(p) { ensures @v > 0 }", "known name"),
    ("model f(p) { returns @result + 1 }", "itself"),
    ("model f(p, @p) {}", "two parameters"),
    ("model f(int @p) {}", "without types"),
    ("alias f(a, b) := @g(a, _)", "no place for `b`"),
];

#[test]
fn mistakes_are_refused_where_they_stand() {
    for (marked, words) in MISTAKES {
        let error = try_read(marked.replace('@', "")).expect_err(marked);
        let before = marked.split('@').next().unwrap();
        let column = before.rsplit('\n').next().unwrap().chars().count() + 1;
        let place = error.place.as_ref().unwrap();
        let expected = ("user.spec", before.matches('\n').count() + 1, column);
        assert_eq!((place.file.as_str(), place.line, place.column), expected, "{error}");
        assert!(format!("{} {:?}", error.message, error.help).contains(words), "{error}");
    }
}

#[test]
fn huge_conditions_are_refused() {
    for piece in ["(", "!", "-", "v + ", "true and "] {
        let error = try_read(format!("prop p := (any; f(v); {}", piece.repeat(100_000))).unwrap_err();
        assert_eq!(error.message, "this condition has more than 100 terms");
        assert!(error.to_string().len() < 1000);
    }
}

#[test]
fn a_sign_in_a_legacy_encoding_is_blamed_on_the_encoding() {
    let error = try_read(b"prop p := (any; f(v); v \xa1\xd9 0; never)").unwrap_err();
    assert!(error.to_string().contains("save it as UTF-8"), "{error}");
}
