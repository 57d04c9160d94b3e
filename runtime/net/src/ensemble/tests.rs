//! Members on loopback, through Zenoh.

use std::net::{Ipv4Addr, TcpListener};
use std::sync::mpsc::Receiver;
use std::time::Instant;

use dacapo_post::{Errand, Letter, PRIMARY, Postbox};
use dacapo_time::{Rate, Samples};

use super::*;

const PATIENCE: Duration = Duration::from_secs(60);

struct Member {
    ensemble: Ensemble,
    postbox: Postbox,
    letters: Receiver<Letter>,
    _folder: tempfile::TempDir,
}

fn membership(name: &str, hub: SocketAddr, is_hub: bool) -> Membership {
    let (listen, join) = if is_hub { (vec![hub], Vec::new()) } else { (Vec::new(), vec![hub.to_string()]) };
    Membership {
        ensemble: "band".into(),
        name: name.into(),
        secret: b"sesame".into(),
        listen,
        join,
        ..Membership::default()
    }
}

fn member(membership: Membership) -> Member {
    let (post, (deliver, letters), folder) = (Post::default(), mpsc::channel(), tempfile::tempdir().unwrap());
    let postbox = post.open(PRIMARY, move |letter| _ = deliver.send(letter)).unwrap();
    let clocks = (SoundCardClock::new(Rate::default(), 0.0), WallClock::default(), None);
    let ensemble = Ensemble::open(&Membership { folder: folder.path().into(), ..membership }, post, clocks, || {});
    Member { ensemble: ensemble.unwrap(), postbox, letters, _folder: folder }
}

fn free_address() -> SocketAddr {
    TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).unwrap().local_addr().unwrap()
}

#[track_caller]
fn eventually(mut holds: impl FnMut() -> bool) {
    let began = Instant::now();
    while !holds() {
        assert!(began.elapsed() < PATIENCE);
        thread::sleep(Duration::from_millis(20));
    }
}

fn errand(work: Data) -> Errand {
    Errand { work, time: Samples::ZERO, is_punctual: false, budget: None }
}

fn call_and_answer(caller: &Member, address: &str, callee: &Member) {
    eventually(|| caller.postbox.post().knows(address));
    let asked = caller.postbox.call(address, errand(Data::Real(f64::INFINITY)), true).unwrap();
    let Ok(Letter::Request(mut request)) = callee.letters.recv_timeout(PATIENCE) else { panic!("no request") };
    request.answer(Ok(request.errand.work.clone()), Samples::ZERO);
    let Ok(Letter::Reply { number, outcome, .. }) = caller.letters.recv_timeout(PATIENCE) else { panic!("no reply") };
    assert_eq!((number, outcome), (asked, Ok(Data::Real(f64::INFINITY))));
}

#[test]
fn a_router_that_is_no_member_carries_calls_and_gives_a_stranger_no_way_in() {
    use zenoh::Wait;
    let address = free_address();
    let off = serde_json::json!({ "enabled": false });
    let listen = serde_json::json!({ "endpoints": [format!("tcp/{address}")] });
    let passwords = tempfile::NamedTempFile::new().unwrap();
    let lines = [b"sesame", b"barley"].map(|secret| Membership::link_password(secret));
    std::fs::write(&passwords, lines.map(|(user, password)| format!("{user}:{password}\n")).concat()).unwrap();
    let transport = serde_json::json!({ "auth": { "usrpwd": { "user": "router", "password": "unused", "dictionary_file": passwords.path() } } });
    let scouting = serde_json::json!({ "multicast": off, "gossip": off });
    let config =
        serde_json::json!({ "mode": "router", "listen": listen, "scouting": scouting, "transport": transport });
    let _router = zenoh::open(zenoh::Config::from_json5(&config.to_string()).unwrap()).wait().unwrap();
    let [one, other] = ["one", "other"].map(|name| member(membership(name, address, false)));
    let stranger = member(Membership { secret: b"barley".into(), ..membership("stranger", address, false) });
    call_and_answer(&one, "other", &other);
    eventually(|| stranger.ensemble.status().traffic.refused > 5 && one.ensemble.status().traffic.refused > 5);
    assert!(!one.postbox.post().knows("stranger") && !stranger.postbox.post().knows("one"));
}

#[test]
fn bad_messages_and_a_flood_of_calls_are_dropped_and_counted() {
    let address = free_address();
    let [hub, guest] =
        [("hub", true), ("guest", false)].map(|(name, is_hub)| member(membership(name, address, is_hub)));
    call_and_answer(&guest, "hub", &hub);
    let traffic = || hub.ensemble.status().traffic;
    for (bytes, is_counted) in [
        (vec![1; 10], (|it| it.malformed > 0) as fn(crate::Traffic) -> bool),
        (vec![1; 100], |it| it.refused > 0),
        (vec![1; seal::LONGEST + 1], |it| it.oversized > 0),
    ] {
        eventually(|| {
            guest.ensemble.network.send(None, bytes.clone());
            thread::sleep(Duration::from_millis(200));
            is_counted(traffic())
        });
    }
    // Nobody serves these, so they fill the room that the process has.
    let work = Data::Text("x".repeat(100_000).into());
    eventually(|| {
        (0..20).for_each(|_| _ = guest.postbox.call("hub", errand(work.clone()), false));
        traffic().flooding > 20
    });
    assert!(hub.letters.try_iter().collect::<Vec<_>>().len() <= 336);
}
