using System.Net.Sockets;
using CupsBrowsed.Ipp;

namespace CupsBrowsed.UnitTests.Ipp;

public class EarlyReplyTests
{
    [Test]
    public async Task A_challenge_is_read_though_the_server_hangs_up_before_the_documents_end()
    {
        var path = Path.Combine(Path.GetTempPath(), Path.GetRandomFileName());
        using var listener = new Socket(AddressFamily.Unix, SocketType.Stream, ProtocolType.Unspecified);
        listener.Bind(new UnixDomainSocketEndPoint(path));
        listener.Listen();
        using var client = new IppClient(IppEndpoint.Unix(path));
        using var moreThanASocketHolds = new MemoryStream(new byte[8 << 20]);
        var request = IppMessage.Request(IppOperation.CupsAddModifyPrinter, "ipp://localhost/printers/laser");

        var sending = client.SendAsync(
            request,
            new IppDocument(moreThanASocketHolds),
            "admin/",
            CancellationToken.None
        );
        using (var server = await listener.AcceptAsync())
        {
            await server.ReceiveAsync(new byte[100]);
            server.Send("HTTP/1.1 401 Unauthorized\r\nWWW-Authenticate: PeerCred\r\nContent-Length: 0\r\n\r\n"u8);
        }

        Assert.That(Assert.ThrowsAsync<IppException>(() => sending)!.AuthSchemes, Is.EqualTo(["PeerCred"]));
    }
}
