//! Help, and wrong calls.

use crate::Desk;

#[test]
fn each_command_has_an_example_and_each_example_parses() {
    let desk = Desk::new();
    let commands = "demo,decode,encode,compress,decompress,extract,inspect,bench,bench decode,\
                    bench encode,bench compress,bench decompress,";
    for command in commands.split(',') {
        let help = desk.run(0, &format!("{command} --help")).stdout;
        let examples: Vec<_> = help.lines().filter_map(|it| it.strip_prefix("  rdpgfx ")).collect();
        let shows = |example: &&str| command.split(' ').all(|word| example.contains(word));
        assert!(examples.iter().any(shows), "{help}");
        for example in examples {
            // A call that is right gets as far as its missing input, or this limit.
            let line = format!("{} --max-pixels 1", example.split(" | ").next().unwrap());
            let stderr = desk.run(1, &line).stderr;
            assert!(stderr.contains("check the name") || stderr.contains("raises it"), "{stderr}");
        }
    }
}

#[test]
fn a_wrong_call_has_status_2_and_writes_nothing() {
    let desk = Desk::with_recording();
    let before = desk.list(".");
    for (line, hint) in [
        ("", "Usage"),
        ("decode in.rfx", "--output"),
        ("decode in.rfx -o out --frames 0", "from 1"),
        ("decode in.rfx -o out --frames 3-2", "rising"),
        ("decode in.rfx -o 1.png", "one picture"),
        ("decode in.rfx -o out.MKV", "ends in .y4m or .mp4"),
        ("decode in.rfx -o x.html", "ends in .y4m or .mp4"),
        ("decode in.rfx -o x.gfx", "`rdpgfx extract`"),
        ("decode in.rfx -o out.png", "--at TIME"),
        ("decode in.rfx -o out.png --frames 1-2", "one picture"),
        ("decode in.rfx -o out.png --every 1", "one picture"),
        ("decode in.rfx -o out.mp4 --at 1", "--from and --to"),
        ("decode in.rfx -o out.mp4 --chroma 420", "is for Y4M"),
        ("decode in.rfx -o out.mp4 --pointer --no-pointer", "cannot be used with"),
        ("decode in.rfx -o out --at 1 --to 2", "cannot be used with"),
        ("decode in.rfx -o out --at 1 --frames 2", "give one of them"),
        ("decode in.rfx -o out --every 1 --frames last", "give one of them"),
        ("decode in.rfx -o out --from 1:00 --to 59", "after --to"),
        ("decode in.rfx -o out --every 0", "0.001 or more"),
        ("decode in.rfx -o out --to 1:75", "M:SS"),
        ("decode in.rfx --codec rfx --size 5x5 --at 1 -o out.png", "cannot be used with"),
        ("decode in.rfx --codec rfx -o out.png", "--size"),
        ("decode in.rfx --codec rfx --size 0x5 -o out.png", "1024x768"),
        ("decode in.rfx --codec rfx --size 5x5 -o .", "is a folder"),
        ("encode 1.png -o out.rfx --quality 101", "0 to 100"),
        ("decode in.rfx --codec nsc --size 5x5 --palette 1.png -o out.png", "only --codec rle8"),
        ("inspect in.rfx --map 1.png", "not a folder"),
        ("encode 1.png -o out.mp4", ".rfx"),
        ("encode 1.png -o -", "only video"),
        ("encode 1.png -o new/", "is a folder"),
        ("encode 1.png --raw -o out", "--codec"),
        ("encode 1.png 2.png --raw --codec rfx -o out", "one picture"),
        ("bench --runs 0 decode in.rfx", "--runs"),
        ("demo --threads 0", "from 1"),
    ] {
        desk.run(2, line).says(hint);
    }
    assert_eq!(desk.list("."), before);
}

#[test]
fn a_name_with_a_dot_can_be_a_folder() {
    let desk = Desk::with_recording();
    desk.write("old.png/notes", "");
    for name in ["out.v2", "10.0.0.1", "host.example.com", "x.html/", "old.png", "frames/in.rfx"] {
        desk.run(0, &format!("decode in.rfx -o {name}"));
        assert!(desk.path(name).join("frame-000003.png").exists(), "{name}");
    }
}

#[test]
fn a_likely_slip_gets_a_hint() {
    let desk = Desk::with_recording();
    desk.run(0, "encode 1.png --raw --codec uncompressed -o raw");
    for (status, line, hint) in [
        (0, "encode 1.png --codec clear -o payload.bin", "--raw makes a single payload"),
        (0, "encode 1.png --entropy rlgr1 -o out.gfx", "without --codec rfx"),
        (0, "decode raw --codec uncompressed --size 10x10 -o out.png", "400 of the 42000 bytes"),
        (0, "decode raw --codec uncompressed --size 150x70 -o out.jpg", "will be a PNG"),
        (1, "decode raw -o out", "give --codec and --size"),
        (1, "decode - -o out", "cannot read standard input"),
        (1, "encode *.png -o out.gfx", "their folder"),
    ] {
        desk.run(status, line).says(hint);
    }
}

#[test]
fn threads_go_anywhere_and_change_no_byte() {
    let desk = Desk::new();
    desk.run(0, "--threads 1 demo --size 640x480 --frames 2 -o one");
    desk.run(0, "demo --size 640x480 --frames 2 -o many --threads 3");
    for name in ["demo.gfx", "frame-000002.png"] {
        assert!(desk.read(&format!("one/{name}")) == desk.read(&format!("many/{name}")), "{name}");
    }
}
