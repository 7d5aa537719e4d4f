using System.Globalization;

namespace CupsBrowsed.Lab;

/// <summary>What a process has used so far, from /proc.</summary>
/// <param name="Cpu">User and system time.</param>
/// <param name="ResidentBytes">Memory now.</param>
/// <param name="PeakResidentBytes">Memory at its highest.</param>
/// <param name="Descriptors">Open files and sockets.</param>
/// <param name="Sleeps">How often each living thread has gone to sleep.</param>
public sealed record ProcessUsage(
    TimeSpan Cpu,
    long ResidentBytes,
    long PeakResidentBytes,
    int Descriptors,
    IReadOnlyDictionary<string, long> Sleeps
)
{
    public long WakeUps => Sleeps.Values.Sum();

    /// <summary>Of a thread that has ended meanwhile, only its last wake-up is known.</summary>
    public long WakeUpsSince(ProcessUsage earlier) =>
        Sleeps.Sum(thread => thread.Value - earlier.Sleeps.GetValueOrDefault(thread.Key))
        + earlier.Sleeps.Keys.Count(thread => !Sleeps.ContainsKey(thread));

    public static ProcessUsage Of(int process)
    {
        var folder = $"/proc/{process}";
        return new ProcessUsage(
            Libc.CpuTimeOf(process),
            1024 * Figure(folder, "VmRSS:"),
            1024 * Figure(folder, "VmHWM:"),
            Directory.GetFileSystemEntries($"{folder}/fd").Length,
            Directory
                .GetDirectories($"{folder}/task")
                .ToDictionary(thread => thread, thread => Figure(thread, "voluntary_ctxt_switches:"))
        );
    }

    internal static int? ChildOf(int parent) =>
        Directory
            .EnumerateDirectories("/proc")
            .Select(folder => int.TryParse(Path.GetFileName(folder), out var id) ? id : (int?)null)
            .FirstOrDefault(id =>
                id is not null && StatusFields(id.Value) is [_, var parentId, ..] && Number(parentId) == parent
            );

    /// <summary>The fields of <c>stat</c> from the state on; none for a process that has gone.</summary>
    internal static string[] StatusFields(int process) =>
        Read($"/proc/{process}/stat") is { Length: > 0 } text ? text[(text.LastIndexOf(')') + 2)..].Split(' ') : [];

    private static long Figure(string folder, string label) =>
        Read($"{folder}/status")
            .Split('\n')
            .Where(line => line.StartsWith(label, StringComparison.Ordinal))
            .Sum(line => Number(line[label.Length..].Replace("kB", "", StringComparison.Ordinal)));

    private static long Number(string text) => long.Parse(text, CultureInfo.InvariantCulture);

    private static string Read(string path)
    {
        try
        {
            return File.ReadAllText(path);
        }
        catch (IOException)
        {
            return "";
        }
    }
}
