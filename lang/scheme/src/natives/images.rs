//! Images: pictures, movies and the camera, and the filters and shaders that make new ones.

use std::path::Path;

use super::arguments::{few_items, name, short_text, text};
use super::graphics::{IMAGES, draw, image, is_one_of, number, numbers, of_kind, send, thing, words};
use super::natives;
use crate::data::{Answer, Object, Val, change, expected, is_number, items, list, object, split, string};
use crate::state::State;
use crate::steps::on_a_worker;
use dacapo_core::Diagnostic;

/// Each with its name in Core Image, which Impromptu's pieces use, and its settings as they are at first.
type Filter = (&'static str, &'static str, &'static [(&'static str, f64)]);

const FILTERS: [Filter; 7] = [
    ("blur", "CIGaussianBlur", &[("radius", 10.0)]),
    ("invert", "CIColorInvert", &[]),
    ("mono", "CIPhotoEffectMono", &[]),
    ("sepia", "CISepiaTone", &[("intensity", 1.0)]),
    ("hue", "CIHueAdjust", &[("angle", 0.0)]),
    ("colour", "CIColorControls", &[("saturation", 1.0), ("brightness", 0.0), ("contrast", 1.0)]),
    ("pixellate", "CIPixellate", &[("scale", 8.0)]),
];

const MOST_SETTINGS: usize = 256;

natives! {
    "(gfx:draw-image time canvas image opacity [rectangle])"
    "Draws an image or another canvas over all of a canvas, or in a list of x, y, width and height."
    "(gfx:draw-image (now) *canvas* (gfx:make-canvas 64 64) 0.5 '(0 0 320 320))" => |state, a| {
        let rectangle = a.get(4).map_or(Ok(Val::BoolV(false)), rectangle)?;
        draw(state, "image", a, [image(&a[2])?, number(&a[3])?, rectangle])
    };
    "(gfx:load-image path)" "A picture's file as an image: PNG, JPEG, GIF, WebP, AVIF, BMP or SVG."
    "(define (logo) (gfx:draw-image (now) *canvas* (gfx:load-image \"logo.png\") 1))"
    => stepwise |state, a| file(state, "picture", &a[0]);
    "(gfx:load-movie path)" "A movie's file, in a format that the browser plays."
    "(define (film) (gfx:load-movie \"film.mp4\"))" => stepwise |state, a| file(state, "movie", &a[0]);
    "(gfx:get-movie-frame movie seconds)" "The image at a position in a movie. Beyond its end it begins again."
    "(define (still movie) (gfx:draw-image (now) *canvas* (gfx:get-movie-frame movie 2.5) 1))"
    => |a| Ok(thing("frame", [of_kind("movie", &a[0])?, number(&a[1])?]));
    "(gfx:start-live-video)" "Has the performer's browser turn its camera on." "(gfx:start-live-video)"
    => |state, _| send(state, state.now(), "camera", &[Val::BoolV(true)]);
    "(gfx:stop-live-video)" "Turns the camera off." "(gfx:stop-live-video)"
    => |state, _| send(state, state.now(), "camera", &[Val::BoolV(false)]);
    "(gfx:get-live-frame)" "What the camera sees when this image is drawn."
    "(gfx:draw-image (now) *canvas* (gfx:get-live-frame) 1)" => |_| Ok(thing("camera", []));
    "(gfx:make-filter name setting …)"
    "One of `blur` (with a `radius`), `invert`, `mono`, `sepia` (`intensity`), `hue` (`angle`), `colour` \
     (`saturation`, `brightness`, `contrast`) and `pixellate` (`scale`). Core Image's names for them will do too."
    "(gfx:make-filter 'blur 'radius 4)" => |a| {
        let (name, _, usual) = filter(name(&a[0])?)?;
        let settings = usual.iter().map(|&(key, value)| list([string(key), Val::NumV(value)]));
        with_settings(&thing("filter", [string(*name), list(settings)]), &a[1..])
    };
    "(gfx:make-shader source setting …)"
    "A GLSL ES 3 fragment shader, with values for its uniforms: numbers, lists of them, or images. It may declare \
     `float time`, `vec2 resolution` and, as a filter, `sampler2D image`; or have a `mainImage` as on Shadertoy."
    "(gfx:make-shader \"uniform float red; void main() { gl_FragColor = vec4(red, 0, 0, 1); }\" 'red 0.5)"
    => |a| with_settings(&thing("shader", [words(&a[0])?, list([])]), &a[1..]);
    "(gfx:set-filter-param filter name value)" "Changes a setting of a filter or a shader, for what is drawn from now on."
    "(gfx:set-filter-param (gfx:make-filter \"CIGaussianBlur\") \"inputRadius\" 20)" => |a| {
        let changed = parts(&with_settings(&a[0], &a[1..])?)?;
        change(&a[0], |object| Some(std::mem::replace(object, Object::Vector(changed.into()))));
        Ok(Val::Void)
    };
    "(gfx:apply-filter filter image)" "An image as a filter or a shader changes it."
    "(gfx:apply-filter (gfx:make-filter 'invert) (gfx:get-live-frame))"
    => |a| Ok(thing("filtered", [with_settings(&a[0], &[])?, image(&a[1])?]));
    "(gfx:draw-shader time canvas shader setting …)" "Runs a shader over all of a canvas, with further uniforms."
    "(define glow (gfx:make-shader \"uniform vec3 tint; void main() { gl_FragColor = vec4(tint, 1); }\"))\n\
     (gfx:draw-shader (now) *canvas* glow 'tint '(0.2 0 0.4))"
    => |state, a| draw(state, "shader", a, [with_settings(&of_kind("shader", &a[2])?, &a[3..])?]);
}

fn rectangle(value: &Val) -> Answer {
    let sides = items(value).and_then(|sides| numbers(&sides)).ok().filter(|sides| sides.len() == 4);
    sides.map(list).ok_or_else(|| expected("a list of x, y, width and height", value))
}

fn file(state: &State, kind: &str, path: &Val) -> Answer {
    let find = state.file_finder(Path::new(short_text(path)?));
    let found = on_a_worker(move || {
        let path = find();
        let found = path.canonicalize().ok().filter(|path| path.is_file());
        found.ok_or_else(|| Diagnostic::error(format!("cannot find the file {}", path.display())))
    })??;
    Ok(thing(kind, [string(found.to_string_lossy())]))
}

fn filter(name: &str) -> Answer<&'static Filter> {
    FILTERS.iter().find(|(ours, theirs, _)| [*ours, *theirs].contains(&name)).ok_or_else(|| {
        let all = FILTERS.map(|(name, ..)| name).join(", ");
        let help = format!("The filters are {all}. Any other can be written with gfx:make-shader.");
        Diagnostic::error(format!("there is no filter called {name}")).with_help(help)
    })
}

/// The kind, the name or the source, and the settings.
fn parts(effect: &Val) -> Answer<[Val; 3]> {
    let parts = match object(effect).as_deref() {
        Some(Object::Vector(parts)) if is_one_of(effect, &["filter", "shader"]) => parts.clone().try_into().ok(),
        _ => None,
    };
    parts.ok_or_else(|| expected("a filter or a shader", effect))
}

/// A copy of a filter or a shader. `given` are names, each followed by its value.
fn with_settings(effect: &Val, given: &[Val]) -> Answer {
    let [kind, title, settings] = parts(effect)?;
    let mut settings = items(&settings)?;
    if settings.len() + given.len() / 2 > MOST_SETTINGS {
        return Err(Diagnostic::error(format!("cannot take more than {MOST_SETTINGS} settings")));
    }
    for pair in given.chunks(2) {
        let [key, value] = pair else { return Err(expected("a value after each name", &pair[0])) };
        let (key, value) = match name(&kind)? {
            "filter" => (setting(filter(text(&title)?)?, name(key)?)?, number(value)?),
            _ => (name(key)?, uniform(value)?),
        };
        settings.retain(|setting| split(setting).is_none_or(|(known, _)| text(&known).ok() != Some(key)));
        settings.push(list([string(key), value]));
    }
    Ok(Object::Vector(vec![kind, title, list(settings)]).into())
}

/// Core Image calls `radius` `inputRadius`.
fn setting((filter, _, settings): &Filter, key: &str) -> Answer<&'static str> {
    let names = || settings.iter().map(|(name, _)| *name);
    names().find(|name| name.eq_ignore_ascii_case(key.strip_prefix("input").unwrap_or(key))).ok_or_else(|| {
        let help =
            names().map(String::from).reduce(|all, name| format!("{all}, {name}")).map(|all| format!("It has {all}."));
        Diagnostic::error(format!("the filter {filter} has no setting called {key}")).with_optional_help(help)
    })
}

fn uniform(value: &Val) -> Answer {
    match value {
        Val::BoolV(truth) => Ok(Val::IntV((*truth).into())),
        _ if is_number(value) => number(value),
        _ if is_one_of(value, &IMAGES) => Ok(value.clone()),
        _ => few_items(value)
            .and_then(|parts| numbers(&parts))
            .map(list)
            .map_err(|_| expected("numbers or an image", value)),
    }
}
