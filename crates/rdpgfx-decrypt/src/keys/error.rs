//! Why a file gives no key.

/// Why a file gives no key. The message reads well after the file's name and a colon.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum KeyError {
    /// It holds nothing but white space.
    #[error("the file is empty")]
    Empty,
    /// It was given as a key log.
    #[error("this is a private key, not a TLS key log")]
    IsPrivateKey,
    /// It was given as a private key.
    #[error("this is a TLS key log, not a private key")]
    IsKeyLog,
    /// An X.509 certificate, or a request for one.
    #[error("this is a certificate, which holds only the public key")]
    Certificate,
    /// The public half of a key.
    #[error("this is a public key, which decrypts nothing")]
    PublicKey,
    /// An EC, Ed25519 or DSA key.
    #[error("this is an EC or other key that is not RSA: its connections need a TLS key log")]
    NotRsa,
    /// An encrypted key.
    #[error(
        "this private key is protected by a passphrase: remove it with \
         `openssl pkey -in FILE -out key.pem`"
    )]
    Passphrase,
    /// A `.pfx` or `.p12` file.
    #[error(
        "this is a PKCS#12 (.pfx) file: take its key out with \
         `openssl pkcs12 -in FILE -nocerts -nodes -out key.pem`"
    )]
    Pkcs12,
    /// A key in OpenSSH's own format.
    #[error("this is an SSH key, not an RDP server's")]
    Ssh,
    /// A private key that is cut, or whose numbers do not belong together.
    #[error("this private key is cut or damaged")]
    DamagedKey,
    /// An RSA key of an unusual size.
    #[error("this RSA key has fewer than 512 bits or more than 8,192")]
    KeySize,
    /// Nothing known, given as a key log.
    #[error(
        "no whole line of a TLS key log is in it, such as CLIENT_RANDOM or SERVER_TRAFFIC_SECRET_0"
    )]
    NotAKeyLog,
    /// Nothing known, given as a private key.
    #[error("this is not an RSA private key in PEM or DER, nor xrdp's rsakeys.ini")]
    NotAPrivateKey,
}
