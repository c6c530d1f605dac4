//! The exchange of capabilities (1.7, 2.2.3), and what the confirmed set allows.

use rdpgfx_pdu::{
    CacheLimits, Capabilities, CapabilityFlags as Flags, CapabilitySet, CapsAdvertise, CodecId,
    Version,
};

use crate::Rule;
use crate::finding::{Log, require};

#[derive(Default)]
pub(crate) struct Negotiation {
    /// The known sets of the last CapsAdvertise, one for each version.
    advertised: Option<Vec<Capabilities>>,
    awaits_confirm: bool,
    has_begun: bool,
    /// `None` also if the version is unknown. Then everything is allowed.
    confirmed: Option<Capabilities>,
}

impl Negotiation {
    pub(crate) fn advertise(&mut self, pdu: CapsAdvertise<'_>, log: &mut Log) {
        let mut sets = Vec::<Capabilities>::new();
        for set in pdu.sets.iter().filter_map(CapabilitySet::known) {
            check_flags(set, log);
            if sets.iter().all(|earlier| earlier.version != set.version) {
                sets.push(set);
            }
        }
        // 3.2.5.18: before 10.3, a second CapsAdvertise needs no answer.
        self.awaits_confirm = self.confirmed.is_none_or(Capabilities::supports_protocol_reset);
        self.advertised = Some(sets);
    }

    pub(crate) fn confirm(&mut self, set: CapabilitySet<'_>, log: &mut Log) {
        self.has_begun = true;
        self.awaits_confirm = false;
        self.confirmed = set.known();
        let set = match set {
            CapabilitySet::Known(set) => set,
            CapabilitySet::Unknown { version, .. } => {
                return log.add(Rule::CapsUnknown, format_args!("the version is {version:#010x}"));
            }
        };
        check_flags(set, log);
        let version = set.version;
        let unknown = set.flags.0 & !version.defined_flags().0;
        require!(log, unknown == 0, CapsUnknown, "version {version} has no flags {unknown:#x}");
        let is_misprint = version == Version::V10_6Misprint;
        require!(log, !is_misprint, CapsUnknown, "version 10.6 is 0x000a0600, not 0x000a0601");
        if let Some(advertised) = &self.advertised {
            let is_offered = advertised.iter().any(|&offer| is_within(set, offer));
            let flags = set.flags.0;
            require!(
                log,
                is_offered,
                CapsNotAdvertised,
                "the client did not offer version {version} with flags {flags:#x}"
            );
        }
    }

    /// A PDU other than CapsConfirm has come.
    pub(crate) fn require_begun(&mut self, log: &mut Log) {
        require!(log, self.has_begun, CapsConfirmFirst, "no CapsConfirm has come yet");
        self.has_begun = true;
    }

    pub(crate) fn cache_limits(&self) -> CacheLimits {
        self.confirmed.map_or(CacheLimits::LARGE, Capabilities::cache_limits)
    }

    pub(crate) fn version(&self) -> Option<Version> {
        self.confirmed.map(|set| set.version)
    }

    pub(crate) fn require_codec(&self, codec: CodecId, log: &mut Log) {
        let Some(set) = self.confirmed else { return };
        let is_allowed = match codec {
            CodecId::Progressive => set.supports_progressive(),
            CodecId::Avc420 => set.supports_avc420(),
            CodecId::Avc444 => set.supports_avc444(),
            CodecId::Avc444v2 => set.supports_avc444() && set.version >= Version::V10_1,
            _ => true,
        };
        require!(
            log,
            is_allowed,
            CodecNotConfirmed,
            "version {} with flags {:#x} does not allow {codec}",
            set.version,
            set.flags.0
        );
    }

    pub(crate) fn require_scaled_mapping(&self, log: &mut Log) {
        let Some(set) = self.confirmed else { return };
        require!(
            log,
            set.supports_scaled_mapping(),
            ScaledMapping,
            "version {} with flags {:#x} does not allow scaling",
            set.version,
            set.flags.0
        );
    }

    pub(crate) fn finish(&self, log: &mut Log) {
        require!(log, !self.awaits_confirm, Unanswered, "CapsAdvertise has had no CapsConfirm");
    }
}

/// Whether `set` asks nothing of a client that `offer` does not promise.
fn is_within(set: Capabilities, offer: Capabilities) -> bool {
    let features = [
        Capabilities::supports_progressive,
        Capabilities::supports_avc420,
        Capabilities::supports_scaled_mapping,
    ];
    set.version == offer.version
        && set.cache_limits().bytes <= offer.cache_limits().bytes
        && features.iter().all(|has| has(offer) || !has(set))
}

fn check_flags(set: Capabilities, log: &mut Log) {
    let version = set.version;
    let has = |flags| set.flags.intersection(version.defined_flags()).contains(flags);
    if has(Flags::AVC420_ENABLED) {
        let detail = "version 8.1 has AVC420_ENABLED without SMALL_CACHE";
        require!(log, has(Flags::SMALL_CACHE), CapsFlags, "{detail}");
    } else {
        let has_both = has(Flags::THIN_CLIENT | Flags::SMALL_CACHE);
        require!(log, !has_both, CapsFlags, "version {version} has THINCLIENT with SMALL_CACHE");
    }
    require!(
        log,
        !has(Flags::AVC_THIN_CLIENT | Flags::AVC_DISABLED),
        CapsMalformed,
        "version {version} has AVC_THINCLIENT with AVC_DISABLED"
    );
}
