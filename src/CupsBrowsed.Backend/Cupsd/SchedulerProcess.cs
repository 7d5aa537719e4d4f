using System.Runtime.InteropServices;

namespace CupsBrowsed.Backend.Cupsd;

/// <summary>What can be seen of the cupsd that started us, without asking it.</summary>
internal sealed partial class SchedulerProcess(Invocation job)
{
    private readonly int parent = ParentId();

    /// <summary>Differs after each restart of cupsd or of the machine.</summary>
    public string Instance => field ??= $"{parent} {KernelFile.ReadOrEmpty("/proc/sys/kernel/random/boot_id").Trim()}";

    /// <summary>It was killed, and its successor will start the job again.</summary>
    public bool IsGone => ParentId() != parent;

    /// <summary>When cupsd last saved the job's state, which it does up to 30 s late.</summary>
    public DateTime JobSavedAt => File.GetLastWriteTimeUtc($"{Spool}/c{job.JobId:00000}");

    /// <summary>The same for all documents of one start of a job, which share cupsd's status pipe.</summary>
    public string StartId =>
        $"{job.StartedAt}-{string.Concat(new FileInfo("/proc/self/fd/2").LinkTarget?.Where(char.IsAsciiDigit) ?? "")}";

    private string? Spool => job.Environment("CUPS_REQUESTROOT");

    /// <summary>How often cupsd starts the backend for this job: once for each document if the PPD asks for that.</summary>
    public int CountRuns()
    {
        var documents = 0;
        while (job.Uuid is not null && File.Exists(job.SpoolPath(documents + 1)))
        {
            documents++;
        }

        return documents > 1 && TakesSingleFiles(job.Environment("PPD")) ? documents : 1;
    }

    private static bool TakesSingleFiles(string? ppd) =>
        File.Exists(ppd)
        && File.ReadLines(ppd)
            .Any(line =>
                line.StartsWith("*cupsSingleFile:", StringComparison.Ordinal)
                && line.Contains("true", StringComparison.OrdinalIgnoreCase)
            );

    [LibraryImport("libc", EntryPoint = "getppid")]
    private static partial int ParentId();
}
