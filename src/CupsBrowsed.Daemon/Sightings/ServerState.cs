using CupsBrowsed.Printing;

namespace CupsBrowsed.Daemon.Sightings;

/// <summary>Why a CUPS server's queue prints nothing just now.</summary>
/// <param name="Paused">It takes jobs, and keeps them.</param>
/// <param name="Rejecting">It takes none.</param>
/// <param name="Message">Its administrator's reason; may be empty.</param>
internal sealed record ServerState(bool Paused, bool Rejecting, string Message)
{
    /// <summary>The attribute by which a shared queue of ours passes this on, as <see cref="Keyword"/> spells it.</summary>
    public const string RelayAttribute = "cups-browsed-server-state-default";

    private const string Opening = "The queue on the server ";
    private const int MaxMessageBytes = 127;

    /// <summary>Null when the queue is at work.</summary>
    public static ServerState? Of(bool paused, bool rejecting, string? message = null) =>
        paused || rejecting ? new(paused, rejecting, SafeText.Line(message, MaxMessageBytes)) : null;

    /// <summary>Whether a local queue's state message is one of <see cref="Describe"/>'s.</summary>
    public static bool IsDescription(string message) => message.StartsWith(Opening, StringComparison.Ordinal);

    public string Keyword() =>
        (Paused, Rejecting) switch
        {
            (true, true) => "paused-rejecting",
            (true, false) => "paused",
            _ => "rejecting",
        };

    public string Describe(string server)
    {
        var state = (Paused, Rejecting) switch
        {
            (true, true) => "paused and rejecting jobs",
            (true, false) => "paused",
            _ => "rejecting jobs",
        };
        var reason = Message is "" or "Paused" or "Rejecting Jobs" ? "" : $": {Message}";
        return $"{Opening}{SafeText.Line(server, MaxMessageBytes)} is {state}{reason}";
    }
}
