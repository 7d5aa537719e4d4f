using System.Text;
using CupsBrowsed.Daemon.Cups;
using CupsBrowsed.Daemon.Planning;
using CupsBrowsed.Printing;
using Microsoft.Extensions.Logging;

namespace CupsBrowsed.Daemon.Reconciliation.Records;

/// <summary>
/// Reads what the original cups-browsed stored. The daemon never changes its files.
/// </summary>
/// <param name="folders">Where to look, best first.</param>
/// <param name="log">Told of a file that cannot be read.</param>
internal sealed class OriginalFiles(Func<string[]> folders, ILogger log)
{
    private const int MaxBytes = 1 << 20;

    /// <summary>Version 1.28 stored these although cupsd only derives them from the PPD, whose options are stored too.</summary>
    private static readonly string[] DerivedDefaults =
    [
        "media",
        "media-col",
        "sides",
        "print-color-mode",
        "print-quality",
        "output-bin",
        "printer-resolution",
        "finishings",
        "finishings-col",
        "orientation-requested",
    ];

    /// <summary>The default printer before one of its queues became the default.</summary>
    public string? LocalDefault => FirstWord(Read("cups-browsed-local-default-printer"));

    /// <summary>Its queue that was the default when it was removed.</summary>
    public string? RemoteDefault => FirstWord(Read("cups-browsed-remote-default-printer"));

    public static QueueOptions ParseOptions(string queue, string text)
    {
        var lines = new Dictionary<string, string>();
        foreach (var line in text.Split('\n'))
        {
            if (
                line.Split('=', 2) is [{ Length: > 0 and < 100 } name, var value]
                && name.All(character => char.IsAsciiLetterOrDigit(character) || character is '-' or '_')
            )
            {
                lines[name] = SafeText.Line(value);
            }
        }

        var options = QueueAttributes.None.ToBuilder();
        foreach (var (name, value) in lines)
        {
            if (
                QueueAttributes.IsKnown(name)
                    ? IsWorthImporting(name, value)
                    : !name.StartsWith("printer-", StringComparison.Ordinal)
            )
            {
                options[QueueAttributes.IsKnown(name) ? name : UserChanges.PpdPrefix + name] = value;
            }
        }

        var message = lines.GetValueOrDefault(QueueAttributes.StateMessage, "");
        if (
            lines.GetValueOrDefault("printer-state-reasons", "").Split(',').Contains("paused")
            && !LocalQueue.IsProgramsMessage(message)
        )
        {
            options[QueueAttributes.State] = QueueAttributes.Stopped;
            options[QueueAttributes.StateMessage] = message;
        }

        var kept = WithoutLeftovers(queue, options.ToImmutable());
        return lines.GetValueOrDefault(QueueAttributes.Shared) == "false"
            ? kept.SetItem(QueueAttributes.Shared, "")
            : kept;
    }

    /// <summary>
    /// Drops what cupsd fills in by itself. Its policy of stopping the queue is what left the original's users stuck.
    /// </summary>
    public static QueueOptions WithoutLeftovers(string queue, QueueOptions options) =>
        options.RemoveRange(
            options
                .Where(option =>
                    QueueAttributes.IsNeutral(option.Key, option.Value)
                    || (
                        option.Key == QueueAttributes.Info
                        && option.Value.Equals(queue, StringComparison.OrdinalIgnoreCase)
                    )
                    || option is { Key: QueueAttributes.ErrorPolicy, Value: "stop-printer" }
                )
                .Select(option => option.Key)
        );

    /// <summary>
    /// Null when it stored nothing for that queue. It used the lower-case name for a queue whose printer never
    /// returned.
    /// </summary>
    public QueueOptions? OptionsOf(string queue) =>
        (Read($"cups-browsed-options-{queue}") ?? Read($"cups-browsed-options-{queue.ToLowerInvariant()}")) is { } text
            ? ParseOptions(queue, text)
            : null;

    // The original stored "not accepting" without ever applying it, and an unknown value as a word.
    private static bool IsWorthImporting(string name, string value) =>
        name is not (QueueAttributes.Accepting or QueueAttributes.State or QueueAttributes.StateMessage)
        && value is not ("unknown" or "no-value")
        && !DerivedDefaults.Any(derived => name == derived + QueueAttributes.DefaultSuffix);

    private static string? FirstWord(string? text) =>
        text?.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries).FirstOrDefault();

    private string? Read(string name)
    {
        foreach (
            var path in name.Contains('/', StringComparison.Ordinal)
                ? []
                : folders().Select(folder => Path.Combine(folder, name))
        )
        {
            try
            {
                if (StoredFile.ReadBytes(path, MaxBytes) is { } bytes)
                {
                    return Encoding.UTF8.GetString(bytes);
                }
            }
            catch (Exception error) when (error is IOException or UnauthorizedAccessException or InvalidDataException)
            {
                log.LogWarning("Cannot import {Path}: {Cause}", path, error.Message);
            }
        }

        return null;
    }
}
