using System.ComponentModel;
using System.Net.Sockets;
using System.Runtime.InteropServices;

namespace CupsBrowsed.Daemon.Platform.Network;

/// <summary>
/// The descriptors and clocks that .NET has no API for. Wrapped as sockets, they are awaited without a thread of their
/// own.
/// </summary>
internal static partial class SystemCalls
{
    private const int CloseOnExec = 0x80000;
    private const int RealTimeClock = 0;
    private const int MonotonicClock = 1;
    private const int BootTimeClock = 7;

    /// <summary>How long the machine has been suspended since it booted.</summary>
    public static TimeSpan TimeAsleep => Read(BootTimeClock) - Read(MonotonicClock);

    /// <summary>A routing netlink socket that also hears the given multicast groups.</summary>
    public static Socket OpenNetlink(uint groups)
    {
        const int Netlink = 16,
            Raw = 3,
            Route = 0;
        var descriptor = Check(socket(Netlink, Raw | CloseOnExec, Route));
        var handle = new SafeSocketHandle(descriptor, ownsHandle: true);
        if (bind(descriptor, new NetlinkAddress(Netlink, 0, 0, groups), 12) < 0)
        {
            var error = new Win32Exception();
            handle.Dispose();
            throw error;
        }

        return new Socket(handle);
    }

    /// <summary>
    /// Drops one queued message without waiting, even while a receive is pending. True if there was one, or an
    /// overflow.
    /// </summary>
    public static bool Discard(Socket netlink)
    {
        const int DoNotWait = 0x40,
            NoBufferSpace = 105;
        return recv((int)netlink.Handle, out _, 1, DoNotWait) >= 0 || Marshal.GetLastPInvokeError() == NoBufferSpace;
    }

    /// <summary>A timer that never expires. A read of it fails when the wall clock jumps, as it does on every resume.</summary>
    public static Socket OpenClockJumpAlarm()
    {
        const int Absolute = 1,
            CancelOnSet = 2;
        var descriptor = Check(timerfd_create(RealTimeClock, CloseOnExec));
        var alarm = new Socket(new SafeSocketHandle(descriptor, ownsHandle: true));
        Check(timerfd_settime(descriptor, Absolute | CancelOnSet, [default, new TimeSpec(nint.MaxValue, 0)], 0));
        return alarm;
    }

    private static TimeSpan Read(int clock)
    {
        Check(clock_gettime(clock, out var now));
        return TimeSpan.FromSeconds(now.Seconds) + TimeSpan.FromTicks(now.Nanoseconds / 100);
    }

    private static int Check(int result) => result >= 0 ? result : throw new Win32Exception();

    [LibraryImport("libc", SetLastError = true)]
    private static partial int socket(int family, int type, int protocol);

    [LibraryImport("libc", SetLastError = true)]
    private static partial int bind(int descriptor, in NetlinkAddress address, int length);

    [LibraryImport("libc", SetLastError = true)]
    private static partial nint recv(int descriptor, out byte buffer, nuint length, int flags);

    [LibraryImport("libc", SetLastError = true)]
    private static partial int timerfd_create(int clock, int flags);

    [LibraryImport("libc", SetLastError = true)]
    private static partial int timerfd_settime(
        int descriptor,
        int flags,
        ReadOnlySpan<TimeSpec> intervalAndValue,
        nint previous
    );

    [LibraryImport("libc", SetLastError = true)]
    private static partial int clock_gettime(int clock, out TimeSpec now);

    private readonly record struct NetlinkAddress(ushort Family, ushort Padding, uint Port, uint Groups);

    private readonly record struct TimeSpec(nint Seconds, nint Nanoseconds);
}
