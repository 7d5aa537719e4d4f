using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace CupsBrowsed.Lab;

public enum Signal
{
    Hup = 1,
    Interrupt = 2,
    Kill = 9,
    Usr1 = 10,
    Usr2 = 12,
    Term = 15,
    Continue = 18,
    Stop = 19,
}

internal static partial class Libc
{
    public const int NetworkNamespace = 0x40000000;

    [LibraryImport("libc", EntryPoint = "setns", SetLastError = true)]
    public static partial int SetNamespace(SafeFileHandle file, int kind);

    [LibraryImport("libc", EntryPoint = "kill")]
    public static partial int Kill(int process, Signal signal);

    /// <summary>Exact, where /proc counts in ticks of 10 ms.</summary>
    public static TimeSpan CpuTimeOf(int process) =>
        GetCpuClock(process, out var clock) == 0 && GetTime(clock, out var time) == 0
            ? TimeSpan.FromSeconds(time.Seconds + (time.Nanoseconds / 1e9))
            : throw new LabException($"Process {process} has gone.");

    [LibraryImport("libc", EntryPoint = "clock_getcpuclockid")]
    private static partial int GetCpuClock(int process, out int clock);

    [LibraryImport("libc", EntryPoint = "clock_gettime")]
    private static partial int GetTime(int clock, out TimeSpec time);

    private readonly record struct TimeSpec(nint Seconds, nint Nanoseconds);
}
