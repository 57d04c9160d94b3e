//! Whether a program is in the middle of writing a file, on systems that can tell.

pub(super) use self::system::Writers;

#[cfg(target_os = "linux")]
mod system {
    use std::ffi::OsString;
    use std::mem::MaybeUninit;
    use std::os::fd::OwnedFd;
    use std::os::unix::ffi::OsStrExt;
    use std::path::Path;

    use rustix::fs::inotify::{self, CreateFlags, ReadFlags, WatchFlags};

    pub struct Writers {
        /// News of the file's folder, and the file's name in it.
        news: Option<(OwnedFd, OsString)>,
        is_open: bool,
    }

    impl Writers {
        pub fn of(path: &Path) -> Self {
            let subscribe = || {
                let path = path.canonicalize().ok()?;
                let news = inotify::init(CreateFlags::CLOEXEC | CreateFlags::NONBLOCK).ok()?;
                let kinds = WatchFlags::MODIFY | WatchFlags::CLOSE_WRITE | WatchFlags::MOVED_TO;
                inotify::add_watch(&news, path.parent()?, kinds).ok()?;
                Some((news, path.file_name()?.to_owned()))
            };
            Self { news: subscribe(), is_open: false }
        }

        pub fn have_it_open(&mut self) -> bool {
            let Some((news, name)) = &self.news else { return false };
            let mut buffer = [MaybeUninit::uninit(); 4096];
            let mut events = inotify::Reader::new(news, &mut buffer);
            while let Ok(event) = events.next() {
                if event.file_name().is_some_and(|other| other.to_bytes() == name.as_bytes()) {
                    self.is_open = event.events().contains(ReadFlags::MODIFY);
                }
            }
            self.is_open
        }
    }
}

#[cfg(not(target_os = "linux"))]
mod system {
    pub struct Writers;

    impl Writers {
        pub fn of(_: &std::path::Path) -> Self {
            Self
        }

        pub fn have_it_open(&mut self) -> bool {
            false
        }
    }
}
