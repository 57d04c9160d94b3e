//! Paths: outlines to be stroked and filled.

use super::arguments::finite;
use super::graphics::{colour_or_none, draw, number, numbers, of_kind, thing};
use super::natives;
use crate::data::{Answer, Object, Val, bounded, change, list, symbol};

natives! {
    "(gfx:make-path)" "An empty path." "(gfx:add-line (gfx:set-start-point (gfx:make-path) 0 0) 100 50)"
    => |_| Ok(thing("path", []));
    "(gfx:make-line x1 y1 x2 y2)" "A path of one line." "(gfx:make-line 0 0 1280 720)"
    => |a| Ok(thing("path", [segment("move", &a[..2])?, segment("line", &a[2..])?]));
    "(gfx:make-rectangle x y width height)" "A path round a rectangle." "(gfx:make-rectangle 10 10 200 100)"
    => |a| Ok(thing("path", [segment("rectangle", a)?]));
    "(gfx:make-oval x y width height)" "A path round the oval that fits a rectangle." "(gfx:make-oval 10 10 200 100)"
    => |a| Ok(thing("path", [segment("oval", a)?]));
    "(gfx:make-circle x y radius)" "A path round a centre." "(gfx:make-circle 640 360 100)" => |a| {
        let (x, y, radius) = (finite(&a[0])?, finite(&a[1])?, finite(&a[2])?);
        Ok(thing("path", [segment("oval", &[x - radius, y - radius, 2.0 * radius, 2.0 * radius].map(Val::NumV))?]))
    };
    "(gfx:set-start-point path x y)" "Goes on from another point, with no line to it. Gives the path."
    "(gfx:set-start-point (gfx:make-path) 10 10)" => |a| extend("move", a);
    "(gfx:add-line path x y)" "Adds a line to a point. Gives the path."
    "(gfx:add-line (gfx:make-line 0 0 50 50) 100 0)" => |a| extend("line", a);
    "(gfx:add-curve path x1 y1 x2 y2 x y)" "Adds a Bézier curve by way of two control points. Gives the path."
    "(gfx:add-curve (gfx:make-line 0 0 50 50) 80 80 120 80 150 0)" => |a| extend("curve", a);
    "(gfx:close-path path)" "Adds a line back to the start point. Gives the path."
    "(gfx:close-path (gfx:add-line (gfx:make-line 0 0 50 50) 100 0))" => |a| extend("close", a);
    "(gfx:draw-path time canvas path stroke fill [width])" "Draws a path in two colours, either of which may be `#f`."
    "(gfx:draw-path (now) *canvas* (gfx:make-circle 640 360 100) '(1 1 1) '(1 0.5 0 0.5) 4)" => |state, a| {
        let width = a.get(5).map_or(Ok(Val::IntV(1)), number)?;
        draw(state, "path", a, [of_kind("path", &a[2])?, colour_or_none(&a[3])?, colour_or_none(&a[4])?, width])
    };
}

fn segment(kind: &str, points: &[Val]) -> Answer {
    Ok(list([symbol(kind)].into_iter().chain(numbers(points)?).collect::<Vec<_>>()))
}

/// `arguments` are the path, and then the points.
fn extend(kind: &str, arguments: &[Val]) -> Answer {
    let (path, segment) = (of_kind("path", &arguments[0])?, segment(kind, &arguments[1..])?);
    let add = |object: &mut Object| match object {
        Object::Vector(parts) => Some(bounded(parts.len() + 1).map(|_| parts.push(segment))),
        _ => None,
    };
    change(&path, add).transpose().map(|_| path)
}
