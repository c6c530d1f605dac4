//! Macros that turn a description of the wire into a type, its parser and its writer.

/// Declares structures whose fields, each with its [`crate::layout::Layout`], are in wire order.
macro_rules! structures {
    ($(
        $(#[$meta:meta])*
        pub struct $name:ident $(<$life:lifetime>)? {
            $($(#[$doc:meta])* $field:ident: $type:ty = $layout:expr,)*
        }
    )*) => {$(
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub struct $name $(<$life>)? {
            $($(#[$doc])* pub $field: $type,)*
        }

        impl<'a> $crate::layout::Wire<'a> for $name $(<$life>)? {
            #[inline]
            fn parse(
                input: rdpgfx_bits::parse::Input<'a>,
                _: $crate::layout::Name,
            ) -> rdpgfx_bits::parse::Parsed<'a, Self> {
                $(let (input, $field) = $crate::layout::Layout::parse($layout, input)?;)*
                Ok((input, Self { $($field,)* }))
            }

            fn write(self, out: &mut Vec<u8>, _: $crate::layout::Name) -> $crate::layout::Written {
                $($crate::layout::Layout::write($layout, self.$field, out)?;)*
                Ok(())
            }
        }
    )*};
}

/// Declares the enum of one direction's PDUs, from their `cmdId`s and structures.
macro_rules! pdus {
    (
        $(#[$meta:meta])*
        pub enum $enum:ident { $($command:literal => $name:ident $(<$life:lifetime>)?,)* }
    ) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum $enum<'a> {
            $(
                #[doc = concat!("`cmdId` ", stringify!($command), ".")]
                $name($name $(<$life>)?),
            )*
            /// A PDU that the specification does not define for this direction.
            Unknown($crate::UnknownPdu<'a>),
        }

        $(impl<'a> From<$name $(<$life>)?> for $enum<'a> {
            fn from(pdu: $name $(<$life>)?) -> Self {
                Self::$name(pdu)
            }
        })*

        impl<'a> $enum<'a> {
            /// The PDUs of one uncompressed message, in order.
            pub fn parse_all(message: &'a [u8]) -> $crate::Pdus<'a, Self> {
                Self::parse_from(message, 0)
            }

            /// Resumes [`parse_all`](Self::parse_all) at an earlier [`offset`](crate::Pdus::offset).
            pub fn parse_from(message: &'a [u8], offset: usize) -> $crate::Pdus<'a, Self> {
                $crate::Pdus::new(message, offset)
            }

            /// The variant's name, such as `"CapsConfirm"` or `"Unknown"`.
            pub fn name(&self) -> &'static str {
                match self {
                    $(Self::$name(_) => stringify!($name),)*
                    Self::Unknown(_) => $crate::framing::UNKNOWN,
                }
            }

            /// The header's `cmdId`.
            pub fn command(&self) -> u16 {
                match self {
                    $(Self::$name(_) => $command,)*
                    Self::Unknown(pdu) => pdu.command,
                }
            }

            /// Appends the PDU, header and all.
            ///
            /// # Errors
            ///
            /// If a value does not fit its field. `out` is then as it was.
            pub fn write(&self, out: &mut Vec<u8>) -> Result<(), $crate::Error> {
                $crate::framing::write(self.name(), self.command(), out, |out| match *self {
                    $(Self::$name(pdu) => $crate::layout::Wire::write(pdu, out, self.name()),)*
                    Self::Unknown(pdu) => {
                        out.extend_from_slice(pdu.body);
                        Ok(())
                    }
                })
            }
        }

        impl<'a> Iterator for $crate::Pdus<'a, $enum<'a>> {
            type Item = $crate::Entry<$enum<'a>>;

            fn next(&mut self) -> Option<Self::Item> {
                let name_of = |command| match command {
                    $($command => stringify!($name),)*
                    _ => $crate::framing::UNKNOWN,
                };
                self.next_entry(name_of, |command, mut body| match command {
                    $($command => body
                        .read(|input| $crate::layout::Wire::parse(input, stringify!($name)))
                        .map($enum::$name),)*
                    _ => Ok($enum::Unknown($crate::UnknownPdu { command, body: body.rest() })),
                })
            }
        }

        impl<'a> std::iter::FusedIterator for $crate::Pdus<'a, $enum<'a>> {}
    };
}
