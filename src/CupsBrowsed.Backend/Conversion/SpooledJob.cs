using System.ComponentModel;
using System.Globalization;
using System.Text;
using CupsBrowsed.Backend.Conversion.Pdf;
using CupsBrowsed.Backend.Cupsd;
using CupsBrowsed.Printing;

namespace CupsBrowsed.Backend.Conversion;

/// <summary>Looks at a job's files when a plan asks, and only once.</summary>
/// <param name="document">As cupsd handed it over.</param>
/// <param name="ordinal">Its place in the job, from 0.</param>
/// <param name="count">The documents of the job.</param>
internal sealed class SpooledJob(Invocation document, int ordinal, int count) : ISpooledJob
{
    private const int MaxReportBytes = 64 * 1024;

    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(10);

    private readonly Lazy<int?> pageCount = new(() => PageList.Read(document.File!)?.Count);
    private readonly Dictionary<int, int?> turnsOfText = [];
    private Lazy<bool?>? startsInLandscape;

    public int? PageCount => pageCount.Value;

    /// <summary>Where the job has more files than documents, cupsd has joined them.</summary>
    public string? SubmittedPath
    {
        get
        {
            var isOneFile = document.Uuid is not null && !File.Exists(document.SpoolPath(count + 1));
            return isOneFile && IsReadable(document.SpoolPath(ordinal + 1)) ? document.SpoolPath(ordinal + 1) : null;
        }
    }

    public bool? StartsInLandscape => (startsInLandscape ??= new(ReadOrientation)).Value;

    public int? QuarterTurnsOfText(int page)
    {
        if (!turnsOfText.TryGetValue(page, out var turns))
        {
            var report = Poppler("pdftotext", "-bbox-layout", "-f", $"{page}", "-l", $"{page}", document.File!, "-");
            turns = turnsOfText[page] = TextDirection.QuarterTurns(report);
        }

        return turns;
    }

    /// <summary>From what Poppler's <c>pdfinfo</c> says of the first page.</summary>
    internal static bool? IsLandscape(string report)
    {
        var lines = report.Split('\n').Select(line => line.Split(' ', StringSplitOptions.RemoveEmptyEntries)).ToList();
        var size = lines.FindLast(words => words is ["Page", "1", "size:", _, "x", _, ..]);
        var isTurned = lines.FindLast(words => words is ["Page", "1", "rot:", _]) is [.., "90" or "270"];
        return size is null ? null : Number(size[isTurned ? 5 : 3]) > Number(size[isTurned ? 3 : 5]);

        static double Number(string text) =>
            double.TryParse(text, CultureInfo.InvariantCulture, out var value) ? value : 0;
    }

    /// <summary>cupsd unpacks a compressed file on its way to the filters, which cannot read it as it lies.</summary>
    private static bool IsReadable(string path)
    {
        try
        {
            using var file = File.OpenRead(path);
            return (file.ReadByte(), file.ReadByte()) is not ((0x1F, 0x8B) or (-1, _));
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return false;
        }
    }

    private static string Report(string program, string[] arguments)
    {
        var (reader, writer) = ChildProcesses.Pipe();
        using var output = new FileStream(reader, FileAccess.Read);
        int id;
        using (writer)
        using (var nothing = File.OpenHandle("/dev/null", access: FileAccess.ReadWrite))
        {
            id = ChildProcesses.Start(program, arguments, [], [nothing, writer, nothing], 0);
        }

        var report = new byte[MaxReportBytes];
        int length;
        using (var deadline = new CancellationTokenSource(Patience))
        using (deadline.Token.Register(() => ChildProcesses.KillGroup(id)))
        {
            length = output.ReadAtLeast(report, report.Length, throwOnEndOfStream: false);
        }

        ChildProcesses.KillGroup(id);
        ChildProcesses.Wait(id);
        return Encoding.Latin1.GetString(report, 0, length);
    }

    /// <summary>cupsd's pages no longer show it: one that was turned looks like a scan that was stored sideways.</summary>
    private bool? ReadOrientation() =>
        SubmittedPath is { } path ? IsLandscape(Poppler("pdfinfo", "-f", "1", "-l", "1", path)) : null;

    /// <summary>What one of Poppler's programs prints. Empty if it cannot be run.</summary>
    private string Poppler(params string[] command)
    {
        var folders = (document.Environment("PATH") ?? "").Split(':', StringSplitOptions.RemoveEmptyEntries);
        var program = folders.Select(folder => Path.Combine(folder, command[0])).FirstOrDefault(File.Exists);
        try
        {
            return program is null ? "" : Report(program, command);
        }
        catch (Exception error) when (error is Win32Exception or IOException)
        {
            return "";
        }
    }
}
