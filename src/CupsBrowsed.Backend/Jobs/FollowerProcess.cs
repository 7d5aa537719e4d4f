using System.ComponentModel;
using System.Diagnostics;
using System.Runtime.InteropServices;
using CupsBrowsed.Backend.Cupsd;

namespace CupsBrowsed.Backend.Jobs;

/// <summary>A second run of this program, which outlives the backend to be a job's <see cref="Follower"/>.</summary>
internal static partial class FollowerProcess
{
    public const string Flag = "--follow";

    public static void Start(string recordName, StatusChannel status)
    {
        try
        {
            // cupsd waits for all that hold its pipes.
            var start = new ProcessStartInfo(Environment.ProcessPath!, [Flag, recordName])
            {
                RedirectStandardInput = true,
                RedirectStandardOutput = true,
                RedirectStandardError = true,
            };
            Process.Start(start)?.Dispose();
        }
        catch (Exception error) when (error is Win32Exception or IOException)
        {
            status.Debug($"Cannot start a follower: {error.Message}");
        }
    }

    /// <summary>Leaves the process group, which cupsd signals as a whole.</summary>
    public static void Detach() => _ = NewSession();

    [LibraryImport("libc", EntryPoint = "setsid")]
    private static partial int NewSession();
}
