//! Strings, symbols and characters. Strings cannot be changed in place.

use std::cmp::Ordering;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::arguments::{character, count, count_value, index, name, or_false, span, text, truth, whole};
use super::natives;
use crate::data::{
    Answer, Val, bounded, display, expected, from_datum, from_number, integer, items, list, string, symbol, to_exact,
    to_f64, write,
};
use dacapo_core::reader::{Number, read};
use dacapo_core::{Diagnostic, Source};

const LONGEST_STRING: usize = 16 << 20;

natives! {
    "(string? value)" "Whether it is a string." "(string? \"a\") ; => #t" => |a| truth(matches!(a[0], Val::StringV(_)));
    "(symbol? value)" "Whether it is a symbol." "(symbol? 'a) ; => #t" => |a| truth(matches!(a[0], Val::SymbolV(_)));
    "(char? value)" "Whether it is a character." "(char? #\\a) ; => #t" => |a| truth(matches!(a[0], Val::CharV(_)));
    "(string character …)" "A string of the characters." "(string #\\h #\\i) ; => \"hi\"" => |a| of_characters(a);
    "(make-string count [character])" "One character, so many times." "(make-string 3 #\\x) ; => \"xxx\""
    => |a| Ok(string(a.get(1).map_or(Ok(' '), character)?.to_string().repeat(bounded(count(&a[0])?)?)));
    "(string-length string)" "The number of characters." "(string-length \"né\") ; => 2"
    => |a| Ok(count_value(text(&a[0])?.chars().count()));
    "(string-ref string index)" "A character, counted from 0." "(string-ref \"x.x\" 1) ; => #\\." => |a| {
        let text = text(&a[0])?;
        or_false(text.chars().nth(index(&a[1], text.chars().count())?).map(Val::CharV))
    };
    "(substring string start [end])" "A part of a string." "(substring \"dacapo\" 2 6) ; => \"capo\"" => |a| {
        let text = text(&a[0])?;
        let part = span(&a[1..], text.chars().count())?;
        Ok(string(text.chars().take(part.end).skip(part.start).collect::<String>()))
    };
    "(string-append string …)" "The strings, end to end." "(string-append \"da\" \"capo\") ; => \"dacapo\"" => |a| joined(a, "");
    "(string-join strings [separator])" "The strings, with a space or the separator between."
    "(string-join '(\"a\" \"b\") \"-\") ; => \"a-b\"" => |a| joined(&items(&a[0])?, a.get(1).map_or(Ok(" "), text)?);
    "(string-split string [separator])" "The parts between spaces, or between the separators."
    "(string-split \"a b\") ; => (\"a\" \"b\")" => |a| {
        let parts: Vec<_> = match a.get(1).map(display) {
            Some(separator) => text(&a[0])?.split(&separator).collect(),
            None => text(&a[0])?.split_whitespace().collect(),
        };
        bounded(parts.len()).map(|_| list(parts.into_iter().map(string)))
    };
    "(string-contains? string part)" "Whether the part is in the string." "(string-contains? \"dacapo\" \"cap\") ; => #t"
    => |a| truth(text(&a[0])?.contains(text(&a[1])?));
    "(string-upcase string)" "In capitals." "(string-upcase \"a\") ; => \"A\"" => |a| Ok(string(text(&a[0])?.to_uppercase()));
    "(string-downcase string)" "In small letters." "(string-downcase \"A\") ; => \"a\"" => |a| Ok(string(text(&a[0])?.to_lowercase()));
    "(string=? string string …)" "Whether all are the same." "(string=? \"a\" \"a\") ; => #t" => |a| ordered(a, text, Ordering::is_eq);
    "(string<? string string …)" "Whether they rise." "(string<? \"a\" \"b\") ; => #t" => |a| ordered(a, text, Ordering::is_lt);
    "(string>? string string …)" "Whether they fall." "(string>? \"a\" \"b\") ; => #f" => |a| ordered(a, text, Ordering::is_gt);
    "(string->list string)" "The characters." "(string->list \"x.\") ; => (#\\x #\\.)"
    => |a| bounded(text(&a[0])?.len()).and(text(&a[0])).map(|text| list(text.chars().map(Val::CharV)));
    "(list->string characters)" "A string of the characters." "(list->string '(#\\a)) ; => \"a\"" => |a| of_characters(&items(&a[0])?);
    "(string->symbol string)" "The symbol of this name." "(string->symbol \"a\") ; => a" => |a| text(&a[0]).map(symbol);
    "(symbol->string symbol)" "The symbol's name." "(symbol->string 'a) ; => \"a\"" => |a| name(&a[0]).map(string);
    "(gensym [prefix])" "A new symbol, for a variable in a `define-macro`." "(eq? (gensym) (gensym)) ; => #f" => |a| {
        static MADE: AtomicU64 = AtomicU64::new(0);
        Ok(symbol(&format!("{}#{}", a.first().map_or(Ok("symbol"), name)?, MADE.fetch_add(1, Relaxed))))
    };
    "(number->string number [radix])" "A number as text." "(number->string 255 16) ; => \"ff\"" => |a| match radix(a.get(1))? {
        10 => to_f64(&a[0]).map(|_| string(write(&a[0]))),
        radix => Ok(string(to_exact(&integer(whole(&a[0])?))?.numer().to_str_radix(radix))),
    };
    "(string->number string [radix])" "The number that is written, or `#f`." "(string->number \"3/4\") ; => 3/4" => |a| {
        let number = match radix(a.get(1))? {
            10 => Number::parse(text(&a[0])?),
            radix => Number::parse_in_radix(text(&a[0])?, radix),
        };
        or_false(number.ok().flatten().as_ref().map(from_number))
    };
    "(sexpr->string value)" "A value as it would be typed." "(sexpr->string '(a 1)) ; => \"(a 1)\"" => |a| Ok(string(write(&a[0])));
    "(string->sexpr string)" "The first datum that is written in the string." "(string->sexpr \"(a 1)\") ; => (a 1)" => |a| {
        let forms = read(&Source::new("the string", text(&a[0])?)).map_err(|error| Diagnostic::error(error.message()))?;
        let first = forms.first().ok_or_else(|| expected("a string with something in it", &a[0]))?;
        Ok(from_datum(first, &|name| symbol(&name.name), &mut |_, _| {}))
    };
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

/// Refuses the length of a string that is too long to make.
pub(super) fn checked(bytes: usize) -> Answer<()> {
    if bytes > LONGEST_STRING {
        return Err(Diagnostic::error(format!("cannot make a string of more than {} MB", LONGEST_STRING >> 20)));
    }
    Ok(())
}

fn of_characters(characters: &[Val]) -> Answer {
    characters.iter().map(character).collect::<Answer<String>>().map(string)
}

fn joined(strings: &[Val], separator: &str) -> Answer {
    let parts = strings.iter().map(text).collect::<Answer<Vec<_>>>()?;
    checked(parts.iter().map(|part| part.len() + separator.len()).sum())?;
    Ok(string(parts.join(separator)))
}

fn ordered<'a, T: Ord>(a: &'a [Val], read: fn(&'a Val) -> Answer<T>, holds: fn(Ordering) -> bool) -> Answer {
    truth(a.iter().map(read).collect::<Answer<Vec<_>>>()?.windows(2).all(|pair| holds(pair[0].cmp(&pair[1]))))
}

fn radix(value: Option<&Val>) -> Answer<u32> {
    let Some(value) = value else { return Ok(10) };
    u32::try_from(whole(value)?)
        .ok()
        .filter(|radix| (2..=36).contains(radix))
        .ok_or_else(|| expected("a radix from 2 to 36", value))
}
