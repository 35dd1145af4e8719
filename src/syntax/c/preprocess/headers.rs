//! The built-in headers: those of ISO C and the common ones of POSIX.
//!
//! Each has the public names that glibc 2.36 gives it, with the same values and types. Constants
//! and the types of ISO C follow the target. The structs of POSIX have x86-64's members on each.

use super::standard::{declared_name, items};

#[derive(Clone, Copy)]
pub struct Header {
    pub name: &'static str,
    pub text: &'static str,
}

/// The files with these names in a folder.
macro_rules! embed {
    ($folder:literal: $($name:literal,)*) => {
        &[$(Header { name: $name, text: include_str!(concat!($folder, $name)) }),*]
    };
}
pub(super) use embed;

pub const ALL: &[Header] = embed! { "headers/":
    "alloca.h", "arpa/inet.h", "assert.h", "bits/bool.h", "bits/file_modes.h",
    "bits/posix_limits.h", "bits/pthread_types.h", "bits/signal_info.h", "bits/stat.h",
    "bits/terminal_defaults.h", "bits/vectors.h", "byteswap.h", "complex.h", "ctype.h", "dirent.h", "dlfcn.h",
    "endian.h", "err.h", "errno.h", "fcntl.h", "features.h", "fenv.h", "float.h", "getopt.h",
    "grp.h", "inttypes.h", "iso646.h", "libgen.h", "limits.h", "locale.h", "malloc.h", "math.h",
    "memory.h", "netdb.h", "netinet/in.h", "poll.h", "pthread.h", "pwd.h", "sched.h", "semaphore.h",
    "setjmp.h", "signal.h", "stdalign.h", "stdarg.h", "stdatomic.h", "stdbool.h", "stdckdint.h",
    "stddef.h", "stdint.h", "stdio.h", "stdlib.h", "stdnoreturn.h", "string.h", "strings.h",
    "sys/cdefs.h", "sys/file.h", "sys/ioctl.h", "sys/mman.h", "sys/param.h", "sys/resource.h",
    "sys/select.h", "sys/socket.h", "sys/stat.h", "sys/time.h", "sys/times.h", "sys/types.h",
    "sys/uio.h", "sys/un.h", "sys/utsname.h", "sys/wait.h", "sysexits.h", "syslog.h", "termios.h",
    "tgmath.h", "threads.h", "time.h", "uchar.h", "unistd.h", "utime.h", "wchar.h", "wctype.h",
};

/// The headers whose functions a program may call without including them, as old C does.
const IMPLIED: &str = "stdlib.h stdio.h string.h math.h ctype.h time.h strings.h unistd.h \
    inttypes.h wchar.h wctype.h signal.h fcntl.h alloca.h";

pub fn any(name: &str) -> Option<Header> {
    ALL.iter().copied().find(|header| header.name == name)
}

/// One that a program may include.
pub fn public(name: &str) -> Option<Header> {
    match name {
        "sys/errno.h" | "sys/fcntl.h" | "sys/poll.h" | "sys/signal.h" | "sys/syslog.h"
        | "sys/termios.h" | "sys/unistd.h" => any(&name["sys/".len()..]),
        "mmintrin.h" | "xmmintrin.h" | "emmintrin.h" | "pmmintrin.h" | "tmmintrin.h"
        | "smmintrin.h" | "nmmintrin.h" | "wmmintrin.h" | "immintrin.h" | "x86intrin.h" => {
            any("bits/vectors.h")
        }
        _ => any(name).filter(|_| !name.starts_with("bits/")),
    }
}

/// The header of a type that a program may use without including it.
pub fn of_common_type(name: &str) -> Option<Header> {
    any(match name {
        "bool" => "bits/bool.h",
        "size_t" | "ptrdiff_t" | "wchar_t" => "stddef.h",
        "ssize_t" | "off_t" | "pid_t" | "time_t" | "clock_t" => "sys/types.h",
        "char16_t" | "char32_t" => "uchar.h",
        "wint_t" => "wctype.h",
        "sig_atomic_t" => "signal.h",
        "float_t" | "double_t" => "math.h",
        "div_t" | "ldiv_t" => "stdlib.h",
        "FILE" => "stdio.h",
        "va_list" => "stdarg.h",
        "errno" => "errno.h",
        _ if name.ends_with("_t") && name.trim_start_matches('u').starts_with("int") => "stdint.h",
        _ => return None,
    })
}

/// The header and the prototype of a function that a program may call without including it.
pub fn of_common_function(name: &str) -> Option<(Header, &'static str)> {
    find_function(name, IMPLIED.split(' ').filter_map(any))
}

/// The same for any function.
pub fn of_function(name: &str) -> Option<(Header, &'static str)> {
    find_function(name, ALL.iter().copied())
}

fn find_function(
    name: &str,
    headers: impl Iterator<Item = Header>,
) -> Option<(Header, &'static str)> {
    let call = [name, "("].concat();
    headers.filter(|it| it.text.contains(&call)).find_map(|header| {
        let mut mentions = items(header.text).filter(|item| item.contains(&call));
        Some((header, mentions.find(|it| !it.starts_with('#') && declared_name(it) == name)?))
    })
}
