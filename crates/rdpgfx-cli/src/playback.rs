//! Runs a player for a command, and words its faults for the console.

use std::ops::ControlFlow;

use anyhow::{Error, Result, anyhow};
use rdpgfx::capture::{self, Obstacle, decrypt};
use rdpgfx::client::{ClientOptions, Limit, Limits};
use rdpgfx::player::{self, Event, Fault, Player, PlayerOptions, Source};

use crate::{Environment, interrupt};

/// Room for a surface of the largest size, with its codec state.
const SURFACE_BYTES_PER_PIXEL: u64 = 16;

/// The limits that the options ask for. Those on size rise in step with `--max-pixels`.
pub(crate) fn limits(env: &Environment) -> Limits {
    let mut limits = Limits::default();
    let factor = (env.max_pixels as f64 / limits.max_output_pixels as f64).max(1.0);
    let raised = |limit: u64| (limit as f64 * factor) as u64;
    limits.max_output_pixels = env.max_pixels;
    limits.max_surface_pixels = env.max_pixels;
    let memory = env.max_pixels.saturating_mul(SURFACE_BYTES_PER_PIXEL);
    limits.max_surface_memory = limits.max_surface_memory.max(memory);
    limits.max_surfaces = raised(limits.max_surfaces);
    limits.max_cache_memory = raised(limits.max_cache_memory);
    limits.max_message_work = raised(limits.max_message_work);
    limits.max_message_size = (limits.max_message_size as f64 * factor) as usize;
    limits.max_work_per_byte = env.max_work_per_byte;
    limits
}

pub(crate) fn options(env: &Environment) -> PlayerOptions {
    PlayerOptions::default().client(ClientOptions::default().openh264()).limits(limits(env))
}

/// Plays a recording until it ends or `handle` breaks, and returns the number of frames. Faults
/// and warnings go to the console; only the errors of `handle` are returned.
pub(crate) fn play(
    source: impl Source,
    options: PlayerOptions,
    env: &Environment,
    mut handle: impl FnMut(Event<'_>) -> Result<ControlFlow<()>>,
) -> Result<u64> {
    let mut player = Player::new(source, options);
    let mut has_damage = false;
    let mut has_refusal = false;
    while let Some(event) = player.next_event() {
        match event {
            Event::Fault(error) if interrupt::is_signalled() && is_early_end(&error) => {
                env.console.warn("the signal stopped the input within a message, which is lost");
            }
            Event::Fault(error) => {
                // A record above the limit would be just as long in another recording.
                let is_too_large =
                    matches!(error.fault(), Fault::Capture(capture::Error::TooLarge { .. }));
                has_damage |= error.frame().is_some() && !is_too_large;
                has_refusal |= error.limit().is_some();
                env.console.fault(&explain(error));
            }
            Event::Warning(warning) => env.console.warn(warning),
            event => {
                if handle(event)?.is_break() {
                    player.stop();
                }
            }
        }
    }
    // The faults that follow a refusal are most likely its consequences.
    if has_refusal {
        env.console.note("what was decoded within the limits is kept");
    } else if has_damage {
        env.console.note(
            "what could be decoded is kept; for the rest, copy or record the input again, or \
             report it if another client plays it",
        );
    }
    Ok(player.frames())
}

/// Whether input that merely stops gives this error.
fn is_early_end(error: &player::Error) -> bool {
    matches!(
        error.fault(),
        Fault::RecordingEndsInFrame
            | Fault::Capture(
                capture::Error::Truncated { .. }
                    | capture::Error::Capture {
                        obstacle: Obstacle::DamagedFile { .. } | Obstacle::Unfinished,
                        ..
                    }
            )
    )
}

/// Adds the option that the remedy needs.
pub(crate) fn explain(error: player::Error) -> Error {
    match (error.limit(), error.fault()) {
        (Some(Limit::WorkPerByte), _) => anyhow!("{error}; --max-work-per-byte raises it"),
        (Some(_), _) => anyhow!("{error}; --max-pixels raises it"),
        (_, Fault::Capture(capture::Error::Capture { obstacle, .. })) => match key_option(obstacle)
        {
            Some(option) => anyhow!("{error}; {option}"),
            None => error.into(),
        },
        (_, Fault::NoSuchConnection { connections, .. }) => {
            anyhow!("{error}; give --connection a number from 1 to {connections}")
        }
        _ => error.into(),
    }
}

/// Names the option for a kind of key that was not given.
fn key_option(obstacle: &Obstacle) -> Option<&'static str> {
    use decrypt::Error::{NeedsKeyLog, NeedsPrivateKey, UnknownSession};
    match obstacle {
        Obstacle::NoSecrets => Some("--keylog FILE names a key log, and --key FILE a private key"),
        Obstacle::StandardSecurity | Obstacle::Decryption { cause: NeedsPrivateKey, .. } => {
            Some("--key FILE names the server's private key")
        }
        Obstacle::Decryption { cause: NeedsKeyLog { .. } | UnknownSession, .. } => {
            Some("--keylog FILE names a key log")
        }
        _ => None,
    }
}
