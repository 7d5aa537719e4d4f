using System.Net.Sockets;
using CupsBrowsed.Daemon.Configuration;
using CupsBrowsed.Daemon.Sightings;
using CupsBrowsed.Ipp;
using CupsBrowsed.Printing;

namespace CupsBrowsed.Daemon.Discovery.Listings;

/// <summary>The description and state of each queue of a sighting's server, by resource; none if it will not say.</summary>
internal delegate Task<Dictionary<string, ListedQueue>> ListServer(Sighting queue, CancellationToken cancel);

/// <summary>
/// What a host is asked when a source cannot tell it. Each sighting here has only addresses that were admitted.
/// </summary>
internal static class ServerQuestions
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(5);

    /// <inheritdoc cref="ListServer"/>
    public static async Task<Dictionary<string, ListedQueue>> ListAsync(Sighting queue, CancellationToken cancel)
    {
        var connection = new ServerConnection(new PolledServer(queue.Host, queue.Port, queue.IppVersion), Patience)
        {
            Addresses = queue.Addresses,
            Tls = queue.Protocol == Protocol.Ipps,
        };
        var listed = new Dictionary<string, ListedQueue>(StringComparer.OrdinalIgnoreCase);
        try
        {
            var request = ServerConnection.ListRequest([
                "printer-uri-supported",
                "printer-info",
                .. ListedQueues.StateAttributes,
            ]);
            var reply = await connection.SendAsync(request, cancel);
            foreach (var printer in reply.GroupsOf(IppGroupTag.Printer).Take(ListedQueues.MaxQueues))
            {
                if (QueueUri.ResourceOf(printer.GetString("printer-uri-supported")) is { } resource)
                {
                    var described = ListedQueues.Describe(printer.GetString("printer-info"), "", "", 0);
                    listed[resource] = described with { State = ListedQueues.StateOf(printer) };
                }
            }
        }
        catch (IppException)
        {
            // The queue's own query reports a server that does not answer.
        }

        return listed;
    }

    /// <summary>Whether jobs could still reach that host.</summary>
    public static async Task<bool> AnswersAsync(Sighting sighting, CancellationToken cancel)
    {
        var endpoint = new IppEndpoint(
            sighting.Host,
            sighting.Port,
            sighting.Resource,
            sighting.Protocol == Protocol.Ipps
        )
        {
            Addresses = sighting.Addresses,
        };
        using var deadline = CancellationTokenSource.CreateLinkedTokenSource(cancel);
        deadline.CancelAfter(Patience);
        try
        {
            if (sighting.SpeaksIpp)
            {
                await AskForStateAsync(endpoint, deadline.Token);
            }
            else
            {
                using var connection = await endpoint.ConnectAsync(deadline.Token);
            }

            return true;
        }
        catch (IppException error)
        {
            return error.Failure is IppFailure.Unauthorized or IppFailure.TlsRequired;
        }
        catch (Exception error) when (error is SocketException or OperationCanceledException)
        {
            cancel.ThrowIfCancellationRequested();
            return false;
        }
    }

    private static async Task AskForStateAsync(IppEndpoint endpoint, CancellationToken cancel)
    {
        // The question gives nothing away. It is jobs that the pin protects.
        using var client = new IppClient(endpoint, new IppClientOptions { AcceptKey = _ => true });
        var request = IppMessage.Request(
            IppOperation.GetPrinterAttributes,
            endpoint.PrinterUri,
            IppAttribute.Keyword("requested-attributes", "printer-state")
        );
        request.Version = IppVersion.V11;
        await client.SendAsync(request, cancel);
    }
}
