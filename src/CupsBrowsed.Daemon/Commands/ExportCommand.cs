using CupsBrowsed.Daemon.Cups;
using CupsBrowsed.Daemon.Planning;
using CupsBrowsed.Daemon.Platform.Storage;
using CupsBrowsed.Daemon.Reconciliation.Records;
using CupsBrowsed.Printing;
using Microsoft.Extensions.Logging.Abstractions;

namespace CupsBrowsed.Daemon.Commands;

/// <summary>
/// For the installer, on the way back to the original: the users' saved settings in its spelling, each as
/// <c>QUEUE NAME=VALUE</c>. It only prints, since the original's files are root's and this runs as the service's account.
/// </summary>
internal static class ExportCommand
{
    public static void Run(IStateFiles files, TextWriter output)
    {
        foreach (var stored in SavedSettings.LoadAll(files, NullLogger.Instance))
        {
            // A line for every queue, so that a setting which the user took back does not live on in the old file.
            output.WriteLine($"{SafeText.Line(stored.Queue)} {QueueAttributes.Accepting}=true");
            foreach (var (name, value) in stored.Options.Where(option => option.Value.Length > 0))
            {
                output.WriteLine(SafeText.Line($"{stored.Queue} {name.TrimStart(UserChanges.PpdPrefix)}={value}"));
            }
        }
    }
}
