use rdpgfx_decrypt::tls::{Decryptor, Sessions};
use rdpgfx_decrypt::{Error, Keys, Side};

use crate::vectors::{chunks, key_log, private_keys, text};

const SIDES: [Side; 2] = [Side::Client, Side::Server];
const RECORDINGS: [&str; 19] = [
    "jsse-10-rsa-3des-split",
    "jsse-10-rsa-rc4-md5",
    "jsse-10-rsa-ssl2-hello",
    "jsse-11-rsa-3des",
    "jsse-12-dhe-gcm",
    "jsse-12-rsa-rc4-sha",
    "openssl-10-rsa-etm",
    "openssl-10-rsa512-cbc",
    "openssl-11-ecdhe-cbc",
    "openssl-12-ecdhe-cbc384-etm",
    "openssl-12-ecdhe-chacha",
    "openssl-12-ecdhe-gcm",
    "openssl-12-rsa-cbc256",
    "openssl-12-rsa-gcm-resume-id",
    "openssl-12-rsa-gcm-resume-ticket",
    "openssl-12-rsa-renegotiate",
    "openssl-13-chacha-resume",
    "openssl-13-gcm128-retry",
    "openssl-13-gcm256-update",
];

#[derive(Clone, Default)]
struct Connection {
    segments: Vec<(Side, Vec<u8>)>,
    /// What the peers' own libraries received from each side.
    data: [Vec<u8>; 2],
}

impl Connection {
    fn stream(&self, side: Side) -> Vec<u8> {
        self.segments.iter().filter(|it| it.0 == side).flat_map(|it| it.1.clone()).collect()
    }

    fn with_streams(&self, streams: [Vec<u8>; 2]) -> Self {
        Self { segments: SIDES.into_iter().zip(streams).collect(), data: self.data.clone() }
    }
}

fn connections(name: &str) -> Vec<Connection> {
    let mut connections: Vec<Connection> = Vec::new();
    for chunk in chunks(&format!("tls/{name}")) {
        match (usize::from(chunk[0]), connections.last_mut()) {
            (side @ (0 | 1), Some(last)) => last.segments.push((SIDES[side], chunk[1..].to_vec())),
            (kind @ 3.., Some(last)) => last.data[kind - 3].extend(&chunk[1..]),
            _ => connections.push(Connection::default()),
        }
    }
    assert!(connections.iter().flat_map(|it| &it.data).all(|data| data.len() >= 32), "{name}");
    connections
}

pub(crate) fn log(name: &str) -> String {
    text(&format!("tls/{name}.keys"))
}

fn log_lines(name: &str, keep: impl Fn(&str) -> bool) -> Keys {
    key_log(log(name).lines().filter(|line| keep(line)).collect::<Vec<_>>().join("\n"))
}

fn rsa_keys() -> Keys {
    private_keys(&["rsa512.pem", "rsa1024.pem"])
}

fn keys(name: &str) -> Keys {
    if name.starts_with("jsse") && name.contains("rsa") {
        rsa_keys()
    } else {
        log_lines(name, |it| !it.starts_with("RSA"))
    }
}

#[derive(Default)]
struct Run {
    decryptor: Decryptor,
    sessions: Sessions,
    data: [Vec<u8>; 2],
}

impl Run {
    fn push(&mut self, sender: Side, bytes: &[u8], keys: &Keys) -> Result<(), Error> {
        self.decryptor.push(sender, bytes);
        for side in [sender, sender.other()] {
            while let Some(data) = self.decryptor.next(side, keys, &mut self.sessions)? {
                self.data[side as usize].extend(data);
            }
        }
        Ok(())
    }

    fn play(&mut self, connection: &Connection, keys: &Keys) -> Result<(), Error> {
        self.decryptor = Decryptor::new();
        self.data = Default::default();
        connection.segments.iter().try_for_each(|(side, bytes)| self.push(*side, bytes, keys))
    }

    /// Takes what is left when the sides did not come in turn.
    fn finish(&mut self, keys: &Keys) -> Result<(), Error> {
        (0..8).try_for_each(|_| self.push(Side::Client, &[], keys))
    }
}

#[track_caller]
pub(crate) fn assert_opens(name: &str, keys: &Keys) {
    let mut run = Run::default();
    for connection in connections(name) {
        assert_eq!(run.play(&connection, keys), Ok(()), "{name}");
        assert_eq!(run.data, connection.data, "{name}");
        for side in SIDES {
            assert_eq!(run.decryptor.buffered(side), 0, "{name}");
            assert_eq!(run.decryptor.is_closed(side), name.starts_with("openssl"), "{name}");
        }
    }
}

fn refusal(name: &str, keys: &Keys) -> Error {
    Run::default().play(connections(name).last().unwrap(), keys).expect_err(name)
}

#[test]
fn every_recording_opens() {
    RECORDINGS.iter().for_each(|name| assert_opens(name, &keys(name)));
}

#[test]
fn the_private_key_opens_rsa_key_exchange() {
    let keys = rsa_keys();
    RECORDINGS.iter().filter(|it| it.contains("rsa")).for_each(|name| assert_opens(name, &keys));
}

#[test]
fn every_kind_of_line_opens() {
    let name = "openssl-12-rsa-gcm-resume-id";
    let log = log(name);
    let words: Vec<_> = log.split_whitespace().collect();
    let ["RSA", ciphertext, premaster, "CLIENT_RANDOM", random, master, ..] = words[..] else {
        panic!("{log}")
    };
    let session_id = hex::encode(&connections(name)[0].stream(Side::Server)[44..76]);
    assert_opens(name, &key_log(format!("RSA {ciphertext} {premaster}")));
    assert_opens(name, &key_log(format!("PMS_CLIENT_RANDOM {random} {premaster}")));
    assert_opens(name, &key_log(format!("RSA Session-ID:{session_id} Master-Key:{master}")));
}

#[test]
fn a_resumed_session_needs_only_the_first_line() {
    for name in ["openssl-12-rsa-gcm-resume-id", "openssl-12-rsa-gcm-resume-ticket"] {
        let first = key_log(log(name).lines().find(|it| it.starts_with("CLIENT_RANDOM")).unwrap());
        assert_opens(name, &first);

        let resumed = &connections(name)[1];
        let mut alone = Run::default();
        alone.play(resumed, &first).unwrap();
        assert_eq!(alone.data, resumed.data);
        assert_eq!(refusal(name, &rsa_keys()), Error::UnknownSession);
    }
}

#[test]
fn tls13_needs_no_handshake_secrets() {
    for name in RECORDINGS.iter().filter(|name| name.contains("13")) {
        assert_opens(name, &log_lines(name, |line| line.contains("TRAFFIC_SECRET_0")));
    }
}

#[test]
fn any_split_order_and_clone_gives_the_same() {
    let mut random = fastrand::Rng::with_seed(1);
    for name in RECORDINGS {
        let keys = keys(name);
        for (longest, client_share) in [(1, 0.5), (40, 0.0), (40, 1.0), (700, 0.5), (90, 0.3)] {
            let mut run = Run::default();
            for connection in connections(name) {
                run = Run { sessions: run.sessions, ..Run::default() };
                let mut streams = SIDES.map(|side| connection.stream(side));
                while streams.iter().any(|stream| !stream.is_empty()) {
                    let wanted = usize::from(random.f32() >= client_share);
                    let side = if streams[wanted].is_empty() { 1 - wanted } else { wanted };
                    let size = random.usize(1..=longest).min(streams[side].len());
                    let piece: Vec<_> = streams[side].drain(..size).collect();
                    assert_eq!(run.push(SIDES[side], &piece, &keys), Ok(()), "{name}");
                    run.decryptor = run.decryptor.clone();
                }
                run.finish(&keys).unwrap();
                assert_eq!(run.data, connection.data, "{name}, {longest}, {client_share}");
            }
        }
    }
}

/// The log with the last digit of some lines changed.
fn spoilt_log(name: &str, label: &str) -> Keys {
    let spoil = |line: &str| match line.split_at(line.len() - 1) {
        _ if !line.contains(label) => format!("{line}\n"),
        (start, "0") => format!("{start}1\n"),
        (start, _) => format!("{start}0\n"),
    };
    key_log(log(name).lines().map(spoil).collect::<String>())
}

#[test]
fn each_lack_of_keys_has_its_own_error() {
    let rsa = "openssl-12-rsa-cbc256";
    let ecdhe = "openssl-12-ecdhe-gcm";
    let tls13 = "openssl-13-gcm256-update";
    for name in [rsa, ecdhe, tls13] {
        assert_eq!(refusal(name, &Keys::default()), Error::NoKeys);
        assert_eq!(refusal(name, &spoilt_log(name, "")), Error::WrongKeyLog);
        let client_random = connections(name)[0].stream(Side::Client)[11..43].try_into().unwrap();
        let other_log = keys("openssl-11-ecdhe-cbc");
        assert_eq!(refusal(name, &other_log), Error::NotInKeyLog { client_random });
    }
    assert_eq!(refusal(tls13, &spoilt_log(tls13, "SERVER_TRAFFIC")), Error::WrongKeyLog);
    assert_eq!(refusal(rsa, &private_keys(&["rsa512.pem"])), Error::WrongPrivateKey);
    assert_eq!(refusal(ecdhe, &rsa_keys()), Error::NeedsKeyLog { key_exchange: "ECDHE" });
    assert_eq!(refusal(tls13, &rsa_keys()), Error::NeedsKeyLog { key_exchange: "TLS 1.3" });
    assert_eq!(refusal("jsse-12-dhe-gcm", &rsa_keys()), Error::NeedsKeyLog { key_exchange: "DHE" });
    let unsupported = Error::UnsupportedSuite { id: 0xc09c, name: "AES-CCM" };
    assert_eq!(refusal("openssl-12-ccm", &rsa_keys()), unsupported);
}

#[test]
fn keys_that_come_late_lose_nothing() {
    for name in RECORDINGS.iter().filter(|name| name.starts_with("openssl")) {
        let connection = &connections(name)[0];
        let mut run = Run::default();
        let mut growing = spoilt_log(name, "");
        for (side, bytes) in &connection.segments {
            assert!(run.push(*side, bytes, &growing).err().is_none_or(|it| it.needs_keys()));
        }
        assert!(run.data.iter().all(Vec::is_empty));
        growing.add_key_log(log(name).as_bytes()).unwrap();
        run.finish(&growing).unwrap();
        assert_eq!(run.data, connection.data, "{name}");
    }
}

fn record_starts(stream: &[u8]) -> Vec<usize> {
    let next = |&start: &usize| {
        let end =
            start + 5 + usize::from(u16::from_be_bytes([stream[start + 3], stream[start + 4]]));
        (end < stream.len()).then_some(end)
    };
    std::iter::successors(Some(0), next).collect()
}

#[test]
fn a_damaged_record_is_named_and_earlier_data_is_kept() {
    for name in RECORDINGS {
        let keys = keys(name);
        let connection = &connections(name)[0];
        let [client, server] = SIDES.map(|side| connection.stream(side));
        let mut starts = record_starts(&server);
        // In TLS 1.3 the first encrypted record has nothing yet to vouch for the key.
        starts.retain(|&start| server[start] == 23);
        let mut kept = 0;
        for &start in &starts[usize::from(name.contains("13"))..] {
            for position in [0, 1, 5, 21] {
                let mut damaged = server.clone();
                damaged[start + position] ^= 0x40;
                let mut run = Run::default();
                let outcome = run.play(&connection.with_streams([client.clone(), damaged]), &keys);
                let expected = Error::DamagedRecord { side: Side::Server, offset: start as u64 };
                assert_eq!(outcome.and_then(|()| run.finish(&keys)), Err(expected), "{name}");
                assert!(connection.data[1].starts_with(&run.data[1]));
                kept = run.data[1].len();
            }
        }
        assert!(kept > connection.data[1].len() / 2, "{name}");
    }
}

#[test]
fn a_cut_record_stays_buffered() {
    let name = "openssl-13-gcm128-retry";
    let connection = &connections(name)[0];
    let [client, mut server] = SIDES.map(|side| connection.stream(side));
    server.truncate(record_starts(&server).last().unwrap() + 9);
    let mut run = Run::default();
    run.play(&connection.with_streams([client, server]), &keys(name)).unwrap();
    assert_eq!(run.data, connection.data);
    assert_eq!(run.decryptor.buffered(Side::Server), 9);
}

#[test]
fn a_handshake_may_be_cut_into_records_anywhere() {
    let name = "jsse-12-rsa-rc4-sha";
    let connection = &connections(name)[0];
    for size in [1, 3, 100, 10_000] {
        let streams = SIDES.map(|side| {
            let stream = connection.stream(side);
            let starts = record_starts(&stream);
            let clear = starts.iter().position(|&start| stream[start] != 22).unwrap();
            let bodies = starts[..=clear].windows(2).map(|it| &stream[it[0] + 5..it[1]]);
            let mut recut = Vec::new();
            for piece in bodies.collect::<Vec<_>>().concat().chunks(size) {
                recut
                    .extend([&[22, 3, 3][..], &(piece.len() as u16).to_be_bytes(), piece].concat());
            }
            [&recut, &stream[starts[clear]..]].concat()
        });
        let mut run = Run::default();
        run.play(&connection.with_streams(streams), &rsa_keys()).unwrap();
        assert_eq!(run.data, connection.data);
    }
}

#[test]
fn random_damage_never_gives_wrong_data() {
    let mut random = fastrand::Rng::with_seed(2);
    for name in RECORDINGS.iter().filter(|name| name.starts_with("openssl")) {
        let keys = keys(name);
        let original = &connections(name)[0];
        for _ in 0..200 {
            let mut connection = original.clone();
            let (_, bytes) = random.choice(&mut connection.segments).unwrap();
            *random.choice(bytes).unwrap() = random.u8(..);
            let mut run = Run::default();
            let _ = run.play(&connection, &keys);
            assert!(original.data.iter().zip(&run.data).all(|(all, got)| all.starts_with(got)));
        }
    }
}
