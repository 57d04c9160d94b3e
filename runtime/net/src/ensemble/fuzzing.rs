//! A member that has the secret may still be of another version, or broken.

use dacapo_post::relay::MemberId;
use dacapo_time::{Steady, WallTime};

use super::message::Message;
use super::node::Node;

const HELLO: &str = r#"{"hello":{"name":"bass","processes":["primary"],"standing":{"founder":2,"age":9,"since":0.0},
"tempo":{"version":[3,2],"seconds":1.5,"stretches":[[0.0,120.0],[8.0,90.0]]},"settings":7,"epoch":[1900000000,0.25],
"has_ntp":true,"error":0.001,"delay":0.002,"skew":0.0}}"#;

const OTHERS: [&str; 9] = [
    r#""knock" "farewell""#,
    r#"{"ping":{"sent":1.0}}"#,
    r#"{"pong":{"sent":1.0,"arrived":50.0,"left":50.001,"founder":2}}"#,
    r#"{"cue":{"name":"bar","value":{"list":[{"integer":1},{"real":4607182418800017408},"nothing"]},"time":2.0}}"#,
    r#"{"settings":[["key",{"value":{"symbol":"d"},"stamp":[2000000,2]}]]}"#,
    r#"{"call":{"process":"primary","work":{"other":["call",[{"text":"f"}]]},"time":3.0,"budget":{"secs":1,"nanos":5},
       "caller":"primary","number":4}}"#,
    r#"{"reply":{"process":"primary","number":4,"outcome":{"Ok":{"bool":true}}}}"#,
    r#"{"note":{"want":{"search":1,"takes":true,"pattern":[[{"expression":"a+(b|c){2}"},{"equal":{"integer":3}}]]}}}"#,
    r#"{"inquest":3} {"dead":3} {"bequest":[{"list":[{"text":"a"}]}]}"#,
];

#[test]
fn fuzz_the_messages_of_a_member() {
    let examples = OTHERS.map(|other| format!("{HELLO}\n{other}"));
    dacapo_fuzz::bytes("ensemble", 3000, &examples, |bytes| {
        let (mut node, mut now) = (Node::new(MemberId(1), "lead".into(), Steady(0.0)), Steady(1.0));
        let wall_time = WallTime::from_unix_seconds(1.9e9);
        node.tick(now, wall_time, false);
        for message in serde_json::Deserializer::from_slice(bytes).into_iter::<Message>() {
            let Ok(message) = message else { return false };
            let again: Message = serde_json::from_slice(&serde_json::to_vec(&message).unwrap()).unwrap();
            assert_eq!(again.weight(), message.weight(), "it is not read as it was written");
            node.hear(MemberId(2), true, message, now);
            now = now.plus(0.01);
            assert!(node.tick(now, wall_time, false) > 0.0 && node.time(now).is_finite(), "its time is lost");
            let beat = node.own.tempo.metronome(node.time(now), 0.0, 48_000.0).beat_at(0.0);
            assert!(beat.0.is_finite() && node.epoch().unix_seconds().is_finite(), "its beat is lost");
            while node.take_news().is_some() {}
        }
        true
    });
}
