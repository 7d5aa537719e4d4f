namespace CupsBrowsed.Ipp;

public interface IIppCredentials
{
    /// <summary>The Authorization headers that answer a challenge, in the order to try them.</summary>
    /// <param name="challenge">The WWW-Authenticate headers, joined by commas.</param>
    /// <param name="target">The request that was refused.</param>
    IEnumerable<string> Answer(string challenge, ChallengedRequest target);
}

/// <param name="Endpoint">The server that asks.</param>
/// <param name="Method">The HTTP method.</param>
/// <param name="Path">The percent-encoded path.</param>
public sealed record ChallengedRequest(IppEndpoint Endpoint, string Method, string Path);
