using System.ComponentModel;
using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace CupsBrowsed.Backend.Conversion;

/// <summary>
/// Starts programs as <see cref="System.Diagnostics.Process"/> cannot: joined by their own pipes, so that raster
/// data never passes through us, and in a process group, so that ending a filter ends its Ghostscript too.
/// </summary>
internal static unsafe partial class ChildProcesses
{
    private const int CloseOnExec = 0x80000;
    private const int ReadWrite = 2;
    private const int Interrupted = 4;
    private const int KillSignal = 9;
    private const int PipeSignal = 13;
    private const short SetGroupAndSignals = 0x02 | 0x04 | 0x08;

    /// <summary>More than any C library needs for one of its opaque structures.</summary>
    private const int OpaqueSize = 1024;

    public static (SafeFileHandle Reader, SafeFileHandle Writer) Pipe()
    {
        var ends = stackalloc int[2];
        return CreatePipe(ends, CloseOnExec) == 0
            ? (new SafeFileHandle(ends[0], ownsHandle: true), new SafeFileHandle(ends[1], ownsHandle: true))
            : throw new Win32Exception(Marshal.GetLastPInvokeError());
    }

    /// <summary>Returns the process id.</summary>
    /// <param name="path">The program.</param>
    /// <param name="arguments">From the zeroth on.</param>
    /// <param name="environment">All of it, as <c>NAME=value</c>.</param>
    /// <param name="streams">Its standard input, output and error.</param>
    /// <param name="group">The process group to join, or 0 to lead a new one.</param>
    public static int Start(string path, string[] arguments, string[] environment, SafeFileHandle[] streams, int group)
    {
        var actions = stackalloc long[OpaqueSize / sizeof(long)];
        var attributes = stackalloc long[OpaqueSize / sizeof(long)];
        var signals = stackalloc long[OpaqueSize / sizeof(long)];
        Check(InitActions(actions));
        try
        {
            for (var descriptor = 0; descriptor < streams.Length; descriptor++)
            {
                Check(AddDuplicate(actions, (int)streams[descriptor].DangerousGetHandle(), descriptor));
            }

            // cupsd's back and side channels are the backend's alone.
            Check(AddOpen(actions, 3, "/dev/null", ReadWrite, 0));
            Check(AddOpen(actions, 4, "/dev/null", ReadWrite, 0));

            // The runtime ignores SIGPIPE, and a child would inherit that.
            Check(InitAttributes(attributes));
            Check(EmptySignals(signals));
            Check(SetSignalMask(attributes, signals));
            Check(AddSignal(signals, PipeSignal));
            Check(SetSignalDefaults(attributes, signals));
            Check(SetGroup(attributes, group));
            Check(SetFlags(attributes, SetGroupAndSignals));
            Check(Spawn(out var id, path, actions, attributes, [.. arguments, null], [.. environment, null]));
            return id;
        }
        finally
        {
            _ = DestroyActions(actions);
        }
    }

    /// <summary>Null for success, or else how it ended.</summary>
    public static string? Wait(int id)
    {
        int status;
        while (WaitFor(id, &status, 0) < 0)
        {
            if (Marshal.GetLastPInvokeError() != Interrupted)
            {
                return "ended in an unknown way";
            }
        }

        return status == 0 ? null
            : (status & 0x7F) != 0 ? $"was ended by signal {status & 0x7F}"
            : $"failed with status {(status >> 8) & 0xFF}";
    }

    public static void KillGroup(int group) => _ = Signal(-group, KillSignal);

    private static void Check(int error)
    {
        if (error != 0)
        {
            throw new Win32Exception(error);
        }
    }

    [LibraryImport("libc", EntryPoint = "pipe2", SetLastError = true)]
    private static partial int CreatePipe(int* ends, int flags);

    [LibraryImport("libc", EntryPoint = "posix_spawn", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int Spawn(
        out int id,
        string path,
        void* actions,
        void* attributes,
        string?[] arguments,
        string?[] environment
    );

    [LibraryImport("libc", EntryPoint = "posix_spawn_file_actions_init")]
    private static partial int InitActions(void* actions);

    [LibraryImport("libc", EntryPoint = "posix_spawn_file_actions_destroy")]
    private static partial int DestroyActions(void* actions);

    [LibraryImport("libc", EntryPoint = "posix_spawn_file_actions_adddup2")]
    private static partial int AddDuplicate(void* actions, int descriptor, int target);

    [LibraryImport("libc", EntryPoint = "posix_spawn_file_actions_addopen", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int AddOpen(void* actions, int target, string path, int flags, uint mode);

    [LibraryImport("libc", EntryPoint = "posix_spawnattr_init")]
    private static partial int InitAttributes(void* attributes);

    [LibraryImport("libc", EntryPoint = "posix_spawnattr_setflags")]
    private static partial int SetFlags(void* attributes, short flags);

    [LibraryImport("libc", EntryPoint = "posix_spawnattr_setpgroup")]
    private static partial int SetGroup(void* attributes, int group);

    [LibraryImport("libc", EntryPoint = "posix_spawnattr_setsigmask")]
    private static partial int SetSignalMask(void* attributes, void* signals);

    [LibraryImport("libc", EntryPoint = "posix_spawnattr_setsigdefault")]
    private static partial int SetSignalDefaults(void* attributes, void* signals);

    [LibraryImport("libc", EntryPoint = "sigemptyset")]
    private static partial int EmptySignals(void* signals);

    [LibraryImport("libc", EntryPoint = "sigaddset")]
    private static partial int AddSignal(void* signals, int signal);

    [LibraryImport("libc", EntryPoint = "waitpid", SetLastError = true)]
    private static partial int WaitFor(int id, int* status, int options);

    [LibraryImport("libc", EntryPoint = "kill")]
    private static partial int Signal(int id, int signal);
}
