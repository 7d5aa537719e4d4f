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
}
