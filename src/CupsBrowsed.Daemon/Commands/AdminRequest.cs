using System.Text.Json;
using System.Text.Json.Serialization.Metadata;
using CupsBrowsed.Daemon.Control;
using CupsBrowsed.Printing;

namespace CupsBrowsed.Daemon.Commands;

/// <summary>A request on the socket that only root and CUPS's admin groups can open.</summary>
internal static class AdminRequest
{
    /// <summary>Without a report, the failure has been shown already.</summary>
    /// <param name="request">One of <see cref="ControlServer"/>'s.</param>
    /// <param name="name">What it is about.</param>
    /// <param name="shape">Of the reply.</param>
    /// <param name="deed">Completes "only administrators may".</param>
    /// <param name="output">Is told of a failure.</param>
    /// <param name="cancel">Stops it.</param>
    public static async Task<(T? Report, ExitCode Failure)> SendAsync<T>(
        string request,
        string name,
        JsonTypeInfo<T> shape,
        string deed,
        Output output,
        CancellationToken cancel
    )
        where T : class
    {
        try
        {
            using var replies = await ControlSockets.RequestAsync(
                ControlSockets.Admin,
                request + SafeText.Line(name, 255),
                cancel
            );
            if (replies is not null && await ControlSockets.ReadReplyAsync(replies, cancel) is { } line)
            {
                return (JsonSerializer.Deserialize(line, shape), ExitCode.Unavailable);
            }
        }
        catch (UnauthorizedAccessException)
        {
            var who = $"root and members of the group {Accounts.CupsAdminGroups()[0]}";
            return (null, output.Fail(ExitCode.NotPermitted, $"only {who} may {deed}"));
        }
        catch (Exception error) when (error is (IOException and not TooManyClientsException) or JsonException)
        {
            // The daemon stopped meanwhile.
        }

        return (null, output.Fail(ExitCode.Unavailable, StatusCommand.NotRunning));
    }
}
