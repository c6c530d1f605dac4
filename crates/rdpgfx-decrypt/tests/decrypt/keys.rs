use rdpgfx_decrypt::{KeyError, Keys};

use crate::tls::{assert_opens, log};
use crate::vectors::{key_log, private_keys, read, text};

const RSA_RECORDING: &str = "openssl-12-rsa-cbc256";

/// A text as editors and shells save it.
fn savings(text: &str) -> Vec<Vec<u8>> {
    let windows = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    vec![
        windows.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        windows.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        windows.into(),
        text.replace('\n', "\r").into(),
        text.replace('\n', " \n\n\t").into(),
        text.trim_end().into(),
        format!("# für den Support\n{text}").into(),
    ]
}

#[test]
fn key_logs_as_they_are_saved() {
    for name in ["openssl-12-ecdhe-gcm", "openssl-13-gcm256-update"] {
        let clean = log(name);
        let other = log("openssl-13-chacha-resume");
        let mut forms = savings(&clean);
        forms.push(clean.to_uppercase().into());
        forms.push(clean.to_lowercase().into());
        forms.push(format!("{other}{clean}{clean}{}", &other[..120]).into());
        forms.iter().for_each(|form| assert_opens(name, &key_log(form)));
    }
}

#[test]
fn private_keys_as_they_are_saved() {
    let pem = text("keys/rsa1024.pem");
    let certificate = text("keys/rsa1024.crt");
    let mut forms = savings(&pem);
    forms.push(format!("Bag Attributes\n{certificate}{pem}{certificate}").into());
    forms.push(format!("{}{pem}", text("keys/rsa512.pem")).into());
    forms.push(pem.replace('\n', "").into());
    for form in ["pkcs1.pem", "pkcs1.der", "pkcs8.der"] {
        forms.push(read(&format!("keys/rsa1024.{form}")));
    }
    for form in forms {
        let mut keys = Keys::default();
        keys.add_private_key(&form).unwrap();
        assert_opens(RSA_RECORDING, &keys);
    }
}

/// A key is accepted only if it undoes its own encryption.
#[test]
fn the_key_of_the_specification_is_consistent() {
    let ini = text("keys/rdpbcgr.rsakeys.ini");
    for form in savings(&ini) {
        assert_eq!(Keys::default().add_private_key(&form), Ok(()));
    }
    let edit = |line: &str| match line.split_once('=') {
        Some((name, value)) => format!("{} = \"{value}\" ; a note\n", name.to_uppercase()),
        None => format!("{line}\n"),
    };
    let edited: String = ini.lines().map(edit).collect();
    assert_eq!(Keys::default().add_private_key(edited.as_bytes()), Ok(()));
    let changed = ini.replace("pri_exp=0xc1", "pri_exp=0xc3");
    assert_eq!(Keys::default().add_private_key(changed.as_bytes()), Err(KeyError::DamagedKey));
}

#[test]
fn other_files_are_named() {
    for (name, expected) in [
        ("rsa1024.crt", KeyError::Certificate),
        ("rsa1024.crt.der", KeyError::Certificate),
        ("rsa1024.p12", KeyError::Pkcs12),
        ("public.pem", KeyError::PublicKey),
        ("public.der", KeyError::PublicKey),
        ("locked.pkcs1.pem", KeyError::Passphrase),
        ("locked.pkcs8.pem", KeyError::Passphrase),
        ("locked.pkcs8.der", KeyError::Passphrase),
        ("ec.sec1.pem", KeyError::NotRsa),
        ("ec.sec1.der", KeyError::NotRsa),
        ("ec.pkcs8.pem", KeyError::NotRsa),
    ] {
        let bytes = read(&format!("keys/{name}"));
        let mut keys = Keys::default();
        assert_eq!(keys.add_private_key(&bytes), Err(expected), "{name}");
        assert_eq!(keys.add_key_log(&bytes), Err(expected), "{name}");
        assert!(keys.is_empty());
    }
}

#[test]
fn swapped_empty_and_cut_files_are_named() {
    let mut keys = Keys::default();
    let log = log(RSA_RECORDING);
    assert_eq!(keys.add_private_key(log.as_bytes()), Err(KeyError::IsKeyLog));
    assert_eq!(keys.add_key_log(&log.as_bytes()[..60]), Err(KeyError::NotAKeyLog));
    assert_eq!(keys.add_private_key(b"hello"), Err(KeyError::NotAPrivateKey));
    for name in ["rsa1024.pem", "rsa1024.pkcs1.der", "rdpbcgr.rsakeys.ini"] {
        let bytes = read(&format!("keys/{name}"));
        assert_eq!(keys.add_key_log(&bytes), Err(KeyError::IsPrivateKey));
        assert_eq!(keys.add_private_key(&bytes[..bytes.len() - 90]), Err(KeyError::DamagedKey));
    }
    for empty in [&b""[..], b"\r\n", b"\xef\xbb\xbf", b"\xff\xfe\r\0\n\0"] {
        assert_eq!(keys.add_key_log(empty), Err(KeyError::Empty));
        assert_eq!(keys.add_private_key(empty), Err(KeyError::Empty));
    }
    assert!(keys.is_empty());
}

#[test]
fn debug_shows_only_counts() {
    let mut keys = private_keys(&["rsa512.pem"]);
    keys.add_key_log(log(RSA_RECORDING).as_bytes()).unwrap();
    assert_eq!(format!("{keys:?}"), "Keys { key_log_lines: 2, private_keys: 1 }");
}
