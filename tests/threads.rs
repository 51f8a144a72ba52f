//! Counts this process's threads, so it cannot share a binary with other tests.
#![cfg(target_os = "linux")]

#[test]
fn dropping_the_reasoner_stops_its_threads() {
    let threads = || std::fs::read_dir("/proc/self/task").unwrap().count();
    let before = threads();
    let reasoner = entail::Reasoner::builder().with_workers(3).build().unwrap();
    assert_eq!(threads(), before + 3);
    drop(reasoner);
    // A joined thread can stay listed for a moment.
    let has_settled = (0..1000).any(|_| {
        std::thread::sleep(std::time::Duration::from_millis(5));
        threads() == before
    });
    assert!(has_settled);
}
