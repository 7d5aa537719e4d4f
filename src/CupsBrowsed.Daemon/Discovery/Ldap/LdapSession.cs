using System.Runtime.InteropServices;
using System.Text;
using CupsBrowsed.Daemon.Configuration;

namespace CupsBrowsed.Daemon.Discovery.Ldap;

internal sealed class LdapException(string message) : Exception(message);

/// <summary>The end of one page of a search.</summary>
/// <param name="Cookie">Asks for the next page; empty after the last.</param>
/// <param name="IsCutShort">The server has more entries, but a limit of its own forbids them.</param>
internal sealed record LdapPageEnd(byte[] Cookie, bool IsCutShort);

/// <summary>One connection to a directory. Every call blocks, and fails with an <see cref="LdapException"/>.</summary>
internal sealed unsafe class LdapSession : IDisposable
{
    private const int PageSize = 200;
    private const int MaxMessageBytes = 1 << 20;
    private const int MaxValueBytes = 1024;

    private readonly nint session;
    private readonly string scheme;
    private readonly TimeSpan timeout;
    private readonly CancellationTokenSource deadline;
    private CancellationTokenRegistration hangUp;

    public LdapSession(string uri, TimeSpan timeout, CancellationToken stop)
    {
        (scheme, this.timeout, deadline) = (
            uri.Split(':')[0],
            timeout,
            CancellationTokenSource.CreateLinkedTokenSource(stop)
        );

        // For ldaps the library would shake hands inside its connect, beyond the reach of our deadline.
        Check(
            LibLdap.Initialize(out session, scheme == "ldaps" ? "ldap" + uri[scheme.Length..] : uri),
            "cannot use the URI"
        );
    }

    public void Open(LdapSettings settings)
    {
        Connect();
        var isLocal = scheme == "ldapi";
        if (settings.CaCertFile is { } file && !isLocal)
        {
            Trust(file);
        }

        if (scheme == "ldaps" || (settings.CaCertFile is not null && !isLocal))
        {
            Check(scheme == "ldaps" ? LibLdap.InstallTls(session) : LibLdap.StartTls(session, 0, 0), "TLS failed");
        }

        // On the local socket the server knows our account, unless the configuration gives another identity.
        var mechanism = isLocal && settings.BindDn is null ? "EXTERNAL" : null;

        // The extra byte gives even an empty password an address; a null one would not be sent at all.
        var password = Encoding.UTF8.GetBytes((settings.BindDn is null ? "" : settings.Password) + '\0');
        fixed (byte* start = password)
        {
            var credentials = new LibLdap.Bytes { Length = (nuint)password.Length - 1, Start = start };
            Check(LibLdap.Bind(session, settings.BindDn ?? "", mechanism, credentials, 0, 0, 0), "cannot log in");
        }
    }

    /// <summary>
    /// Reports the first value of each attribute, for each entry. A server that cannot page sends everything as one
    /// page.
    /// </summary>
    public LdapPageEnd SearchPage(
        string baseDn,
        string filter,
        string[] attributes,
        byte[] cookie,
        Action<string?[]> found
    )
    {
        var id = StartSearch(baseDn, filter, attributes, cookie);
        while (true)
        {
            deadline.CancelAfter(timeout);
            var kind = LibLdap.NextMessage(session, id, 0, 0, out var message);
            try
            {
                switch (kind)
                {
                    case <= 0:
                        Check(LibLdap.ServerDown, "the search failed");
                        break;
                    case LibLdap.SearchEntry:
                        found(Array.ConvertAll(attributes, attribute => FirstValue(message, attribute)));
                        break;
                    case LibLdap.SearchResult:
                        return ReadEnd(message);
                }
            }
            finally
            {
                _ = LibLdap.FreeMessage(message);
            }
        }
    }

    public void Dispose()
    {
        hangUp.Dispose();
        deadline.Dispose();
        _ = LibLdap.Close(session, 0, 0);
    }

    /// <summary>
    /// The library's own time limit does not end a stalled TLS handshake, so from here on the deadline shuts the
    /// socket.
    /// </summary>
    private void Connect()
    {
        SetOptions();
        Check(LibLdap.Connect(session), "cannot connect");
        var unlimited = new LibLdap.TimeValue { Seconds = -1 };
        Set(LibLdap.OptionNetworkTimeout, &unlimited);

        int found;
        Check(LibLdap.GetOption(session, LibLdap.OptionDescriptor, &found), "cannot connect");
        var descriptor = found;
        hangUp = deadline.Token.Register(() => _ = LibLdap.ShutDownSocket(descriptor));
        deadline.CancelAfter(timeout);
    }

    private void SetOptions()
    {
        var (version, limit) = (3, new LibLdap.TimeValue { Seconds = (nint)timeout.TotalSeconds });
        nint buffer;
        nuint maxMessage = MaxMessageBytes;
        Set(LibLdap.OptionProtocolVersion, &version);
        Set(LibLdap.OptionNetworkTimeout, &limit);

        // For a switch, any pointer is on and null is off. A referral would take the password to another server.
        Set(LibLdap.OptionRestart, &version);
        Set(LibLdap.OptionReferrals, null);
        Check(LibLdap.GetOption(session, LibLdap.OptionSocketBuffer, &buffer), "cannot limit the size of replies");
        _ = LibLdap.ControlSocketBuffer(buffer, LibLdap.SetMaxIncoming, &maxMessage);
    }

    private void Trust(string file)
    {
        var (demand, asServer) = (LibLdap.DemandCertificate, 0);
        Set(LibLdap.OptionRequireCertificate, &demand);
        if (
            !File.Exists(file)
            || LibLdap.SetTextOption(session, LibLdap.OptionCaCertFile, file) != 0
            || LibLdap.SetOption(session, LibLdap.OptionNewTlsContext, &asServer) != 0
        )
        {
            throw new LdapException($"cannot read the certificates in BrowseLDAPCACertFile {file}");
        }
    }

    private int StartSearch(string baseDn, string filter, string[] attributes, byte[] cookie)
    {
        nint control;
        fixed (byte* start = cookie)
        {
            Check(
                LibLdap.CreatePageControl(
                    session,
                    PageSize,
                    new LibLdap.Bytes { Length = (nuint)cookie.Length, Start = start },
                    0,
                    out control
                ),
                "cannot ask for a page"
            );
        }

        var code = LibLdap.Search(
            session,
            baseDn,
            LibLdap.ScopeSubtree,
            filter,
            [.. attributes, null],
            0,
            [control, 0],
            0,
            0,
            0,
            out var id
        );
        LibLdap.FreeControl(control);
        Check(code, "the search failed");
        return id;
    }

    private string? FirstValue(nint entry, string attribute)
    {
        var values = LibLdap.GetValues(session, entry, attribute);
        var first =
            values is null || *values is null || (*values)->Length > MaxValueBytes
                ? null
                : Encoding.UTF8.GetString((*values)->Span);
        LibLdap.FreeValues(values);
        return first;
    }

    private LdapPageEnd ReadEnd(nint message)
    {
        Check(
            LibLdap.ParseResult(session, message, out var code, 0, 0, 0, out var controls, 0),
            "the reply is malformed"
        );
        byte[] cookie = [];
        if (
            LibLdap.FindControl(LibLdap.PagedResultsControl, controls, 0) is not 0 and var control
            && LibLdap.ParsePageControl(session, control, out _, out var next) == 0
        )
        {
            cookie = next.Span.ToArray();
            LibLdap.FreeMemory(next.Start);
        }

        LibLdap.FreeControls(controls);
        Check(code == LibLdap.SizeLimitExceeded ? 0 : code, "the search failed");
        return new LdapPageEnd(cookie, code == LibLdap.SizeLimitExceeded);
    }

    private void Set(int option, void* value) =>
        Check(LibLdap.SetOption(session, option, value), "cannot set up the connection");

    private void Check(int code, string what)
    {
        if (code != 0)
        {
            var cause =
                deadline.IsCancellationRequested ? "no answer in time"
                : code == LibLdap.ConnectError
                    ? "the handshake broke off, or the certificate is not trusted for that name (see BrowseLDAPCACertFile)"
                : Marshal.PtrToStringUTF8(LibLdap.ErrorText(code));
            throw new LdapException($"{what}: {cause}");
        }
    }
}
