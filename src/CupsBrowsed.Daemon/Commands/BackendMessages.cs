namespace CupsBrowsed.Daemon.Commands;

/// <summary>Reads the state messages that the backend leaves on queues and jobs.</summary>
internal static class BackendMessages
{
    private const string Waiting = "Waiting";
    private const string LetsPass = "while later jobs pass: ";

    /// <summary>What a member is said to be when the job only has to wait its turn.</summary>
    private static readonly string[] Harmless = [" is busy", " is idle", " has not answered yet"];

    public static bool IsHeldAtPrinter(string message) =>
        message.StartsWith("The job is held at ", StringComparison.Ordinal);

    public static bool IsStoppedAtPrinter(string message) =>
        message.StartsWith("The job is stopped at ", StringComparison.Ordinal);

    /// <summary>Whether the job goes no further until somebody sees to a printer.</summary>
    public static bool TellsOfFault(string message)
    {
        if (
            !message.StartsWith($"{Waiting}: ", StringComparison.Ordinal)
            && !message.Contains(LetsPass, StringComparison.Ordinal)
        )
        {
            return message.Contains(" has the job, but ", StringComparison.Ordinal);
        }

        return !message
            .Split("; ")
            .Any(member => Harmless.Any(state => member.EndsWith(state, StringComparison.Ordinal)));
    }
}
