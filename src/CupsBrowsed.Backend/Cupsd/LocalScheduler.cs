using System.Net;
using CupsBrowsed.Ipp;

namespace CupsBrowsed.Backend.Cupsd;

/// <summary>Requests about one queue to the cupsd that started us. It connects at the first.</summary>
internal sealed class LocalScheduler(Func<string, string?> environment, string queue) : IDisposable
{
    private readonly Lazy<IppClient> client = new(() =>
        new IppClient(Address(environment), new IppClientOptions { Limits = IppLimits.Listing })
    );

    public IppMessage Request(IppOperation operation, string user, params IppAttribute[] attributes) =>
        IppMessage.Request(
            operation,
            $"ipp://localhost{IppEndpoint.PathOf($"printers/{environment("PRINTER") ?? queue}")}",
            [.. attributes, IppAttribute.Named("requesting-user-name", user)]
        );

    /// <exception cref="IppException">cupsd does not answer, or wants a password.</exception>
    public Task<IppMessage> SendAsync(IppMessage request) => client.Value.SendAsync(request, CancellationToken.None);

    /// <returns>Null when cupsd does not answer, or wants a password.</returns>
    public async Task<IppMessage?> AskAsync(IppMessage request, CancellationToken cancel = default)
    {
        try
        {
            return await client.Value.SendAsync(request, cancel);
        }
        catch (Exception error) when (error is IppException or ObjectDisposedException)
        {
            return null;
        }
    }

    /// <returns>Null also when cupsd refuses.</returns>
    public async Task<IppMessage?> TryAsync(IppMessage request, CancellationToken cancel = default) =>
        await AskAsync(request, cancel) is { IsSuccess: true } reply ? reply : null;

    /// <summary>The jobs of all queues that have not ended. Null when cupsd does not say.</summary>
    public async Task<HashSet<int>?> ListActiveJobsAsync(string user)
    {
        var request = IppMessage.Request(
            IppOperation.GetJobs,
            "ipp://localhost/",
            IppAttribute.Named("requesting-user-name", user),
            IppAttribute.Keyword("requested-attributes", "job-id")
        );
        var jobs = (await TryAsync(request))?.GroupsOf(IppGroupTag.Job);
        return jobs?.Select(job => job.GetInteger("job-id") ?? 0).ToHashSet();
    }

    /// <summary>Whether the queue has no job to run.</summary>
    public async Task<bool> IsIdleAsync(string user)
    {
        var wanted = IppAttribute.Keyword("requested-attributes", "printer-state");
        var reply = await TryAsync(Request(IppOperation.GetPrinterAttributes, user, wanted));
        return reply?.Attributes(IppGroupTag.Printer).GetInteger("printer-state") == (int)IppPrinterState.Idle;
    }

    public void Dispose()
    {
        if (client.IsValueCreated)
        {
            client.Value.Dispose();
        }
    }

    private static IppEndpoint Address(Func<string, string?> environment) =>
        environment("CUPS_SERVER") is ['/', ..] socket
            ? IppEndpoint.Unix(socket)
            : new IppEndpoint("localhost", int.TryParse(environment("IPP_PORT"), out var port) ? port : 631)
            {
                Addresses = [IPAddress.Loopback, IPAddress.IPv6Loopback],
            };
}
