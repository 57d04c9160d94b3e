//! Strings, symbols and characters. Strings cannot be changed in place.

use std::cmp::Ordering;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::arguments::{character, count_value, index, name, or_false, radix, short_text, text, truth, whole};
use super::natives;
use crate::data::{Answer, Val, expected, integer, string, symbol, to_exact, to_f64, write};
use crate::steps::{BYTES_IN_A_UNIT, work};

natives! {
    "(string? value)" "Whether it is a string." "(string? \"a\") ; => #t" => |a| truth(matches!(a[0], Val::StringV(_)));
    "(symbol? value)" "Whether it is a symbol." "(symbol? 'a) ; => #t" => |a| truth(matches!(a[0], Val::SymbolV(_)));
    "(char? value)" "Whether it is a character." "(char? #\\a) ; => #t" => |a| truth(matches!(a[0], Val::CharV(_)));
    "(string-length string)" "The number of characters." "(string-length \"né\") ; => 2"
    => |a| Ok(count_value(text(&a[0])?.chars().count()));
    "(string-ref string index)" "A character, counted from 0." "(string-ref \"x.x\" 1) ; => #\\." => |a| {
        let text = text(&a[0])?;
        or_false(text.chars().nth(index(&a[1], text.chars().count())?).map(Val::CharV))
    };
    "(string=? string string …)" "Whether all are the same." "(string=? \"a\" \"a\") ; => #t" => |a| ordered(a, text, Ordering::is_eq);
    "(string<? string string …)" "Whether they rise." "(string<? \"a\" \"b\") ; => #t" => |a| ordered(a, text, Ordering::is_lt);
    "(string>? string string …)" "Whether they fall." "(string>? \"a\" \"b\") ; => #f" => |a| ordered(a, text, Ordering::is_gt);
    "(string->symbol string)" "The symbol of this name." "(string->symbol \"a\") ; => a" => |a| short_text(&a[0]).map(symbol);
    "(symbol->string symbol)" "The symbol's name." "(symbol->string 'a) ; => \"a\"" => |a| name(&a[0]).map(string);
    "(gensym [prefix])" "A new symbol, for a variable in a `define-macro`." "(eq? (gensym) (gensym)) ; => #f" => |a| {
        static MADE: AtomicU64 = AtomicU64::new(0);
        Ok(symbol(&format!("{}#{}", a.first().map_or(Ok("symbol"), name)?, MADE.fetch_add(1, Relaxed))))
    };
    "(number->string number [radix])" "A number as text." "(number->string 255 16) ; => \"ff\"" => stepwise |a| match radix(a.get(1))? {
        10 => to_f64(&a[0]).map(|_| string(write(&a[0]))),
        radix => Ok(string(to_exact(&integer(whole(&a[0])?))?.numer().to_str_radix(radix))),
    };
    "(sexpr->string value)" "A value as it would be typed." "(sexpr->string '(a 1)) ; => \"(a 1)\"" => stepwise |a| Ok(string(write(&a[0])));
    "(char->integer character)" "Its Unicode number." "(char->integer #\\A) ; => 65" => |a| Ok(integer(u32::from(character(&a[0])?)));
    "(integer->char number)" "The character of this Unicode number." "(integer->char 65) ; => #\\A" => |a| {
        let c = u32::try_from(whole(&a[0])?).ok().and_then(char::from_u32);
        c.map(Val::CharV).ok_or_else(|| expected("the number of a character", &a[0]))
    };
    "(char=? character character …)" "Whether all are the same." "(char=? #\\x #\\x) ; => #t" => |a| ordered(a, character, Ordering::is_eq);
    "(char<? character character …)" "Whether they rise." "(char<? #\\a #\\b) ; => #t" => |a| ordered(a, character, Ordering::is_lt);
    "(char>? character character …)" "Whether they fall." "(char>? #\\a #\\b) ; => #f" => |a| ordered(a, character, Ordering::is_gt);
    "(char-upcase character)" "As a capital." "(char-upcase #\\a) ; => #\\A" => |a| or_false(character(&a[0])?.to_uppercase().next().map(Val::CharV));
    "(char-downcase character)" "As a small letter." "(char-downcase #\\A) ; => #\\a"
    => |a| or_false(character(&a[0])?.to_lowercase().next().map(Val::CharV));
    "(char-alphabetic? character)" "Whether it is a letter." "(char-alphabetic? #\\a) ; => #t" => |a| truth(character(&a[0])?.is_alphabetic());
    "(char-numeric? character)" "Whether it is a digit." "(char-numeric? #\\1) ; => #t" => |a| truth(character(&a[0])?.is_numeric());
    "(char-whitespace? character)" "Whether it is a space of any kind." "(char-whitespace? #\\space) ; => #t"
    => |a| truth(character(&a[0])?.is_whitespace());
}

fn ordered<'a, T: Ord>(a: &'a [Val], read: fn(&'a Val) -> Answer<T>, holds: fn(Ordering) -> bool) -> Answer {
    let (mut earlier, mut all_hold) = (read(&a[0])?, true);
    for value in &a[1..] {
        let later = read(value)?;
        work(1 + if let Val::StringV(text) = value { text.len() / (8 * BYTES_IN_A_UNIT) } else { 0 });
        all_hold &= holds(earlier.cmp(&later));
        earlier = later;
    }
    truth(all_hold)
}
