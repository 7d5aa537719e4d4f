using System.Net;
using System.Security.Authentication;

namespace CupsBrowsed.Lab;

/// <summary>An IPP request as a printer saw it.</summary>
/// <param name="Message">Without its document.</param>
/// <param name="Path">The HTTP path.</param>
/// <param name="Headers">The HTTP headers, by name in any letter case.</param>
/// <param name="Peer">Where it came from.</param>
/// <param name="LocalAddress">Where it went to.</param>
/// <param name="Tls"><c>None</c> for plain IPP.</param>
public sealed record ReceivedRequest(
    IppMessage Message,
    string Path,
    IReadOnlyDictionary<string, string> Headers,
    IPEndPoint Peer,
    IPAddress LocalAddress,
    SslProtocols Tls
)
{
    public DateTime At { get; } = DateTime.UtcNow;

    public IppOperation Operation => Message.Operation;

    public IppAttributes OperationAttributes => Message.Attributes(IppGroupTag.Operation);

    public bool CarriesDocument => Operation is IppOperation.PrintJob or IppOperation.SendDocument;

    public IppMessage Reply(IppStatus status) => IppMessage.Reply(Message, status);
}
