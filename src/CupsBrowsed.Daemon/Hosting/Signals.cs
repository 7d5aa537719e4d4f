using System.Runtime.InteropServices;

namespace CupsBrowsed.Daemon.Hosting;

/// <summary>The signals that steer the daemon, by their numbers on Linux.</summary>
internal static partial class Signals
{
    public const int HangUp = 1;
    public const int Interrupt = 2;
    public const int User1 = 10;
    public const int User2 = 12;
    public const int Terminate = 15;

    private const nint Default = 0;
    private const nint Ignore = 1;

    /// <summary>
    /// nohup and a script's <c>&amp;</c> leave signals ignored, which .NET would respect. Call it before any is handled,
    /// since the runtime decides about SIGINT when it is asked for the first.
    /// </summary>
    public static void StopIgnoring()
    {
        foreach (var signal in (int[])[HangUp, Interrupt, User1, User2, Terminate])
        {
            if (ReadAction(signal, 0, out var action) == 0 && action.Handler == Ignore)
            {
                _ = SetHandler(signal, Default);
            }
        }
    }

    public static PosixSignalRegistration Handle(int signal, Action handle) =>
        PosixSignalRegistration.Create((PosixSignal)signal, context =>
        {
            context.Cancel = true;
            handle();
        });

    [LibraryImport("libc", EntryPoint = "sigaction")]
    private static partial int ReadAction(int signal, nint replacement, out SignalAction action);

    [LibraryImport("libc", EntryPoint = "signal")]
    private static partial nint SetHandler(int signal, nint handler);

    /// <summary>Room for a <c>struct sigaction</c>, of which only the first field is read.</summary>
    [StructLayout(LayoutKind.Sequential, Size = 256)]
    private struct SignalAction
    {
        public nint Handler;
    }
}
