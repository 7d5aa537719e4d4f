using System.Text.Json;
using CupsBrowsed.Printing;

namespace CupsBrowsed.LabTests.Queues;

internal static class QueueSteps
{
    /// <summary>Prints one page, and waits until cupsd calls it done.</summary>
    public static void PrintPage(this LabHost client, string queue) =>
        client.Cups.WaitForJob(client.Cups.Print(queue, TestDocument.Pdf(1)));

    public static string? PpdDefault(this LabHost client, string queue, string option) =>
        PpdDefaults.Parse(client.Cups.Ppd(queue)).GetValueOrDefault(option);

    public static (int? Id, string? Uuid) Identity(this LabHost client, string queue) =>
        client.Cups.Queue(queue) is { } found
            ? (found.GetInteger("printer-id"), found.GetString("printer-uuid"))
            : default;

    /// <summary>Null while the daemon does not answer.</summary>
    public static JsonElement? Status(this LabHost client) =>
        client.CupsBrowsed("status", "--json") is { ExitCode: 0 } result
            ? JsonDocument.Parse(result.Output).RootElement
            : null;

    public static void WaitUntilConfirmed(this LabHost client, int members) =>
        Eventually.True(() =>
            client
                .Status()
                ?.GetProperty("queues")
                .EnumerateArray()
                .Where(queue => queue.Text("state") is "ready" or "paused" or "rejecting" or "jobs-stuck")
                .SelectMany(queue => queue.GetProperty("members").EnumerateArray())
                .Count(member => member.Text("state") == "confirmed") == members
        );

    public static string? Text(this JsonElement element, string property) => element.GetProperty(property).GetString();

    public static JsonElement Named(this JsonElement element, string list, string name) =>
        element.GetProperty(list).EnumerateArray().Single(item => item.Text("name") == name);

    /// <summary>Waits until a count has stood still for a second, and returns it.</summary>
    public static int Settled(Func<int> count)
    {
        var (last, since) = (count(), DateTime.UtcNow);
        Eventually.True(() =>
        {
            (last, since) = count() is var now && now != last ? (now, DateTime.UtcNow) : (last, since);
            return DateTime.UtcNow - since > TimeSpan.FromSeconds(1);
        });
        return last;
    }
}
