using CupsBrowsed.Ipp;

namespace CupsBrowsed.Daemon.Cups;

/// <summary>A queue or class as cupsd reports it.</summary>
internal sealed record LocalQueue
{
    /// <summary>Shows that it was we who closed a queue, when there is no room on the disk to note that.</summary>
    public const string ClosingMessage = "cups-browsed was about to remove this queue";

    private const string Scheme = "implicitclass:";

    public required string Name { get; init; }

    public string DeviceUri { get; init; } = "";

    /// <summary>Without <c>urn:uuid:</c>. Not in a listing.</summary>
    public string Uuid { get; init; } = "";

    /// <summary>Whether it carries the ownership mark.</summary>
    public bool Marked { get; init; }

    public bool Temporary { get; init; }

    public bool IsDefault { get; init; }

    /// <summary>cupsd refuses to hear of sharing for such a queue.</summary>
    public bool IsRemote { get; init; }

    public IppPrinterState State { get; init; } = IppPrinterState.Idle;

    public string StateMessage { get; init; } = "";

    public bool Accepting { get; init; } = true;

    /// <summary>Jobs that have not ended, held ones included.</summary>
    public int Jobs { get; init; }

    public DateTimeOffset ConfiguredAt { get; init; }

    /// <summary>Its settings but for the PPD's, as <see cref="QueueAttributes"/> spells them. Not in a listing.</summary>
    public QueueOptions Options { get; init; } = QueueAttributes.None;

    /// <summary>
    /// Whether it prints through our backend and its own route. The mark alone can get lost, and can be left behind.
    /// </summary>
    public bool UsesOurBackend =>
        RouteName is { } route && (Marked || route.Equals(Name, StringComparison.OrdinalIgnoreCase));

    /// <summary>The queue whose route our backend would read for it; null for another backend.</summary>
    public string? RouteName =>
        DeviceUri.StartsWith(Scheme, StringComparison.OrdinalIgnoreCase)
            ? Uri.UnescapeDataString(DeviceUri[Scheme.Length..].Trim('/'))
            : null;

    /// <summary>Stopped by the original or by its backend, and not by a person.</summary>
    public bool StoppedByProgram => State == IppPrinterState.Stopped && IsProgramsMessage(StateMessage);

    public static string DeviceUriFor(string queue) => $"{Scheme}//{Uri.EscapeDataString(queue)}/";

    public static bool IsProgramsMessage(string message) =>
        message.StartsWith("Printer disappeared or cups-browsed shutdown", StringComparison.Ordinal)
        || message.Contains("by cups-browsed for printer", StringComparison.Ordinal)
        || message.Contains("found by cups-browsed", StringComparison.Ordinal)
        || message.StartsWith("Printer stopped due to backend errors", StringComparison.Ordinal);
}
